/* What the writers and the reader of SIT alerts both rely on. */
#pragma once

enum {
    SIT_FGB_ID_DIGITS = 15,     /* MF 22 */
    SIT_SGB_ID_DIGITS = 23,     /* MF 92 */
    SIT_FGB_DIGITS = 30,        /* MF 23 */
    SIT_FGB_FULL_DIGITS = 36,   /* MF 77 */
    SIT_SGB_DIGITS = 51,        /* MF 90 */
    SIT_MAX_CHARACTERS = 25000, /* of one message: A.002 section 4.1 */
    SIT_MAX_FACILITY = 9999,
    SIT_MAX_SPACECRAFT = 999,
    SIT_MAX_ANTENNA = 99,
    SIT_MAX_NUMBER = 99999,
};

/* The words in which our alerts state a doubt that A.002 has no field for, and by which it is read
 * back. */
#define REMARK_RECEPTION_DOUBTFUL "THE RECEPTION IS DOUBTFUL"
#define REMARK_CORRECTION_DOUBTFUL "THE CORRECTION IS DOUBTFUL"
#define REMARK_BCH_FAILED "THE BCH CODE DOES NOT MATCH"
#define REMARK_TAIL_UNVERIFIED "BITS 107 TO 112 OF THE BEACON MESSAGE ARE NOT VERIFIED"
