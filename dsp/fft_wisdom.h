/* Lets an application keep measured FFT plans between runs. */
#pragma once

#include <stdbool.h>

/* Call before creating a receiver. Damaged text, or text from another build, is ignored. */
bool fft_wisdom_import(const char *text);

/* The text to store, for the caller to free, or NULL if nothing was measured since the import. */
char *fft_wisdom_export(void);
