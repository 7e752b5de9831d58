#include "apps/tester/judge.h"

#include <stdio.h>

/* 19 dB for each bit, at which noise flips none even with several dB of loss. */
#define ERROR_FREE_CN0_DBHZ 45.0

/* For the beacon's own fix, and for a station's position that was typed in. */
#define POSITION_SLACK_M 500.0

static void check_code(const struct measured_burst *burst, struct reading *check)
{
    const struct frame *frame = &burst->frame;
    const bool is_strong = burst->measurement.cn0_dbhz >= ERROR_FREE_CN0_DBHZ && frame->bursts <= 1;
    const bool has_end = !isnan(burst->measurement.estimates[QUANTITY_BURST_S].value);
    if (frame->corrected_bits > 0) {
        conclude(check, is_strong ? VERDICT_FAIL : VERDICT_INCONCLUSIVE, "%u %s corrected%s",
                 frame->corrected_bits, frame->corrected_bits == 1 ? "bit was" : "bits were",
                 is_strong ? ", in a signal too strong for noise to be the cause."
                           : ". Noise may be the cause: a stronger signal would settle it.");
    } else if (is_cut_to_short(burst)) {
        conclude(check, VERDICT_PASS, "No errors. The self-test stops after bit 112, as it may.");
    } else if (!frame->complete && is_strong && has_end) {
        conclude(check, VERDICT_FAIL, "The second field is missing, or does not match its code.");
    } else if (!frame->complete) {
        conclude(check, VERDICT_INCONCLUSIVE,
                 "The second field was not read: a whole and stronger burst would settle it.");
    } else {
        conclude(check, VERDICT_PASS, "The code holds with no bit corrected.");
    }
}

static void check_content(const struct message *message, enum verdict fault, struct reading *check)
{
    const bool has_errors = message_has_errors(message);
    for (size_t i = 0; i < message->finding_count; i++) {
        const struct finding *finding = &message->findings[i];
        if (finding->severity == (has_errors ? SEVERITY_ERROR : SEVERITY_WARNING)) {
            char more[64] = "";
            if (message->finding_count > 1) {
                snprintf(more, sizeof more, " The decoder has %zu findings in all.",
                         message->finding_count);
            }
            conclude(check, has_errors || message->unprogrammed ? fault : VERDICT_PASS, "%s%s",
                     finding->text, more);
            return;
        }
    }
    if (message->unprogrammed) {
        conclude(check, fault, "The beacon has not been programmed.");
    } else {
        conclude(check, VERDICT_PASS, "The decoder finds nothing wrong.");
    }
}

static void check_coding(const struct message *message, enum profile profile, enum verdict fault,
                         struct reading *check)
{
    const char *coding = message->category == CATEGORY_SYSTEM ? "coded as a system beacon"
                         : message->test_coded                ? "test-coded"
                                                              : NULL;
    if (coding == NULL) {
        conclude(check, VERDICT_PASS, "It is not a test or system beacon.");
    } else if (profile == PROFILE_IN_SERVICE) {
        conclude(check, fault, "It is %s, so it would raise no alert in a distress.", coding);
    } else {
        conclude(check, VERDICT_NOT_MEASURED,
                 "It is %s, so it would raise no alert in a distress. That fails a beacon in "
                 "service: see --profile.",
                 coding);
    }
}

static void check_mode(const struct series *series, const struct judge_settings *settings,
                       struct reading *check)
{
    const char *mark = series->shown.frame.generation == GENERATION_FGB ? "frame sync" : "PRN";
    if (series->self_tests == series->bursts) {
        conclude(check, VERDICT_PASS, "It has the %s of a self-test.", mark);
    } else if (settings->must_be_self_test) {
        conclude(check, VERDICT_FAIL, "It has the normal %s, so satellites take it for real.",
                 mark);
    } else {
        conclude(check, VERDICT_NOT_MEASURED,
                 "It has the normal %s. If this was a self-test, that is a fault.", mark);
    }
}

static void check_position(const struct measured_burst *burst, bool may_be_far, enum verdict fault,
                           struct reading *check)
{
    const struct message *message = &burst->message;
    const double distance_m = course_between(burst->station, message_place(message)).distance_m;
    const double allowed_m = POSITION_SLACK_M + M_SQRT2 * fmax(message->position.uncertainty_m, 0);
    if (!message_has_position(message)) {
        conclude(check, VERDICT_NOT_MEASURED, "The message has no position.%s",
                 message->mode == MODE_SELF_TEST ? " Only a GNSS self-test sends one." : "");
    } else if (isnan(distance_m)) {
        conclude(check, VERDICT_NOT_MEASURED, "Give --station to compare the position.");
    } else if (may_be_far && distance_m > allowed_m) {
        conclude(check, VERDICT_NOT_MEASURED,
                 "It is %.0f m from the station. That is a fault only if the beacon is there too.",
                 distance_m);
    } else {
        conclude(check, distance_m <= allowed_m ? VERDICT_PASS : fault,
                 "It is %.0f m from the station; %.0f m is allowed.", distance_m, allowed_m);
    }
}

void check_message(const struct series *series, const struct judge_settings *settings,
                   struct inspection *inspection)
{
    const struct measured_burst *burst = &series->shown;
    const struct message *message = &burst->message;
    const bool is_fgb = message->generation == GENERATION_FGB;
    const enum verdict fault = verdict_of_fault(&burst->frame);
    check_code(burst, add_check(inspection, "bch", "Error correction",
                                is_fgb ? "T.001 3.1" : "T.018 3.5"));
    check_content(
        message, fault,
        add_check(inspection, "content", "Content", is_fgb ? "T.001 Annex A" : "T.018 3"));
    check_coding(message, settings->profile, fault, add_check(inspection, "coding", "Coding", ""));
    check_mode(
        series, settings,
        add_check(inspection, "self_test", "Self-test", is_fgb ? "T.001 4.5.4" : "T.018 4.5.4"));
    check_position(burst, settings->may_be_far, fault,
                   add_check(inspection, "position", "Position", ""));
}
