/* Keeps measured FFT plans between runs. A cache that cannot be read or written only costs time. */
#pragma once

void plan_cache_load(void);

/* Does nothing unless a plan was measured since the last call. */
void plan_cache_save(void);
