#include "apps/tester/batch.h"

#include <string.h>

static const struct stated_identity *key_of(const struct batch *batch, size_t label)
{
    return &batch->labels[label].identities[0];
}

bool batch_add(struct batch *batch, const struct label *label, struct error *error)
{
    if (batch->count == BENCH_MAX_BEACONS) {
        return fail(error, "one check takes at most %d beacons", BENCH_MAX_BEACONS);
    }
    batch->labels[batch->count++] = *label;
    return true;
}

bool batch_is_one_beacon(const struct batch *batch)
{
    for (size_t i = 0; i < batch->count; i++) {
        if (batch->labels[i].line != 0) {
            return false;
        }
        for (size_t j = 0; j < i; j++) {
            const struct stated_identity *a = key_of(batch, i);
            const struct stated_identity *b = key_of(batch, j);
            if (a->form == b->form && !(a->form == FORM_HEX_ID && identities_agree(a, b))) {
                return false;
            }
        }
    }
    return true;
}

static bool fits(const struct batch *batch, size_t label, const struct series *beacon)
{
    return identity_compare(key_of(batch, label), &beacon->shown.message).verdict == VERDICT_PASS;
}

/* A hex ID belongs to one beacon, however often it is given. Other --expect options may each tell
 * something else of one beacon, but a line of a list is a beacon of its own. */
static bool may_share(const struct batch *batch, size_t label, const struct series *beacon)
{
    const struct stated_identity *key = key_of(batch, label);
    for (size_t other = 0; other < batch->count && key->form != FORM_HEX_ID; other++) {
        if (batch->beacons[other] == beacon &&
            ((batch->labels[label].line != 0 && batch->labels[other].line != 0) ||
             identities_agree(key, key_of(batch, other)))) {
            return false;
        }
    }
    return true;
}

static bool is_paired(const struct batch *batch, const struct series *beacon)
{
    for (size_t label = 0; label < batch->count; label++) {
        if (batch->beacons[label] == beacon) {
            return true;
        }
    }
    return false;
}

/* A label takes a beacon that has none, before it shares one. */
static const struct series *beacon_for(const struct batch *batch, size_t label,
                                       const struct bench *bench)
{
    const struct series *shared = NULL;
    for (size_t i = 0; i < bench->count; i++) {
        const struct series *beacon = bench->series[i];
        if (!fits(batch, label, beacon)) {
            continue;
        }
        if (!is_paired(batch, beacon)) {
            return beacon;
        }
        if (shared == NULL && may_share(batch, label, beacon)) {
            shared = beacon;
        }
    }
    return shared;
}

void batch_pair(struct batch *batch, const struct bench *bench)
{
    /* The beacons of one vessel or aircraft share all but their hex IDs, so those choose first. */
    memset(batch->beacons, 0, sizeof batch->beacons);
    for (enum identity_form form = FORM_HEX_ID; form <= FORM_FLAWED; form++) {
        for (size_t label = 0; label < batch->count; label++) {
            if (key_of(batch, label)->form == form) {
                batch->beacons[label] = beacon_for(batch, label, bench);
            }
        }
    }
    /* With one beacon and one label, a difference is a fault of that beacon. */
    if (bench->count == 1 && batch_is_one_beacon(batch)) {
        for (size_t label = 0; label < batch->count; label++) {
            batch->beacons[label] = bench->series[0];
        }
    }
}

/* NULL once there is no room, which takes one identity given many times over. */
static struct reading *add_label_check(struct inspection *inspection, size_t *count)
{
    static const char *const keys[MAX_LABEL_CHECKS] = {
        "expect",   "expect_2", "expect_3", "expect_4",  "expect_5",  "expect_6",
        "expect_7", "expect_8", "expect_9", "expect_10", "expect_11", "expect_12"};
    return *count < MAX_LABEL_CHECKS ? add_check(inspection, keys[(*count)++], "Label", "") : NULL;
}

static void check_label(const struct label *label, struct inspection *inspection, size_t *count)
{
    for (size_t i = 0; i < label->count; i++) {
        const char *stated = label->identities[i].text;
        const struct comparison found =
            identity_compare(&label->identities[i], &inspection->message);
        if (i > 0 && found.verdict == VERDICT_INCONCLUSIVE) {
            continue; /* a list may give a vessel's call sign, though its beacon sends the MMSI */
        }
        struct reading spare;
        struct reading *check = add_label_check(inspection, count);
        check = check != NULL ? check : &spare;
        if (found.verdict == VERDICT_PASS) {
            inspection->expected = ANSWER_YES;
            conclude(check, VERDICT_PASS, "The %s is %s, as expected.", found.name, found.text);
        } else if (found.verdict == VERDICT_FAIL) {
            conclude(check, verdict_of_fault(&inspection->frame), "The %s is %s, not %s.",
                     found.name, found.text, stated);
        } else {
            conclude(check, VERDICT_INCONCLUSIVE,
                     "The message has nothing of the kind of %s: give the hex ID from the label.",
                     stated);
        }
        inspection->verdict = verdict_worse(inspection->verdict, check->verdict);
    }
}

static void check_stranger(const struct batch *batch, struct inspection *inspection,
                           struct reading *check)
{
    for (size_t label = 0; label < batch->count; label++) {
        const struct stated_identity *key = key_of(batch, label);
        if (batch->beacons[label] == NULL &&
            identity_compare(key, &inspection->message).verdict == VERDICT_INCONCLUSIVE) {
            conclude(check, VERDICT_INCONCLUSIVE,
                     "%s was not expected, unless it is %s. Its message has nothing of that kind: "
                     "give the hex ID from the label.",
                     inspection->message.hex_id, key->text);
            return;
        }
    }
    conclude(check, verdict_of_fault(&inspection->frame), "%s was not expected.",
             inspection->message.hex_id);
}

void batch_judge(const struct batch *batch, const struct series *beacon,
                 struct inspection *inspection)
{
    if (batch->count == 0) {
        return;
    }
    inspection->expected = ANSWER_NO;
    size_t count = 0;
    for (size_t label = 0; label < batch->count; label++) {
        if (batch->beacons[label] == beacon) {
            check_label(&batch->labels[label], inspection, &count);
        }
    }
    if (count == 0) {
        struct reading *check = add_label_check(inspection, &count);
        check_stranger(batch, inspection, check);
        inspection->verdict = verdict_worse(inspection->verdict, check->verdict);
    }
}
