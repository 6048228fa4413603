#pragma once

int isdigit(int c), isxdigit(int c), islower(int c), isupper(int c), isalpha(int c), isalnum(int c);
int isspace(int c), isprint(int c), ispunct(int c), tolower(int c), toupper(int c);
