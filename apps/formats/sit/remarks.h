/* The words in which our alerts state a doubt that A.002 has no field for, and by which it is read
 * back. */
#pragma once

#define REMARK_RECEPTION_DOUBTFUL "THE RECEPTION IS DOUBTFUL"
#define REMARK_CORRECTION_DOUBTFUL "THE CORRECTION IS DOUBTFUL"
#define REMARK_BCH_FAILED "THE BCH CODE DOES NOT MATCH"
#define REMARK_TAIL_UNVERIFIED "BITS 107 TO 112 OF THE BEACON MESSAGE ARE NOT VERIFIED"
