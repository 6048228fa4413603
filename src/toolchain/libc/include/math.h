#pragma once

double fabs(double x), floor(double x), ceil(double x), round(double x), sqrt(double x);
double log(double x), log2(double x), log10(double x), pow(double base, double exponent);
