/* The ways in which a break may have changed an FGB's bits, each with its odds against that
 * nothing did. */
#pragma once

#include "demod/fgb/soft_bits.h"

/* Bits, as they were heard, that mean nothing, and by how many the later ones have slipped. */
struct fgb_account {
    unsigned first;
    unsigned last;
    int lost; /* negative if doubled */
    double odds;
};

typedef void fgb_account_callback(void *context, const struct fgb_account *account);

/* Calls back with each whose odds are over `least_odds`, and with every suspect stretch. */
void fgb_list_accounts(const struct fgb_fit *fit, double least_odds, fgb_account_callback *callback,
                       void *context);

/* The soft bits as they were sent, by that account. */
struct fgb_soft_bits fgb_account_bits(const struct fgb_account *account,
                                      const struct fgb_soft_bits *heard);

/* That a break has changed the bits from 107 to this one, if they have no code. */
double fgb_uncoded_risk(const struct fgb_fit *fit, unsigned last_bit);
