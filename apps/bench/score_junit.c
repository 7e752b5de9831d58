/* A scorecard as JUnit XML: a test for each burst, each wrong message and each part of the gate. */
#include "apps/bench/score_report.h"

#include "util/xml.h"

enum standing { PASSES, FAILS, IS_TOLERATED, STANDINGS };

struct suite {
    const struct gate *gate;
    struct tally tally;
    const char *name;
    struct buffer cases;
    size_t counts[STANDINGS];
};

/* A fault that the gate allows for must not fail the report while the exit status passes. */
static enum standing standing_of_fault(const struct suite *suite, enum criterion criterion)
{
    struct error ignored;
    return gate_asks(suite->gate, criterion) &&
                   gate_is_met(suite->gate, criterion, &suite->tally, &ignored)
               ? IS_TOLERATED
               : FAILS;
}

/* Frees the name and the words. */
static void add_case(struct suite *suite, struct buffer *name, enum standing standing,
                     struct buffer *words)
{
    struct buffer *cases = &suite->cases;
    suite->counts[standing]++;
    buffer_puts(cases, "<testcase");
    xml_attribute(cases, "classname", suite->name);
    xml_attribute(cases, "name", buffer_text(name));
    buffer_putc(cases, '>');
    if (standing != PASSES) {
        buffer_puts(cases, standing == FAILS ? "<failure" : "<skipped");
        xml_attribute(cases, "message", buffer_text(words));
        buffer_puts(cases, "/>");
    }
    buffer_puts(cases, "</testcase>\n");
    cases->failed |= name->failed || words->failed;
    buffer_free(name);
    buffer_free(words);
}

static void add_burst(struct suite *suite, const struct scorecard *card,
                      const struct scored_burst *burst)
{
    const enum standing lack =
        burst->result != RESULT_WHOLE ? standing_of_fault(suite, CRITERION_WHOLE) : PASSES;
    const enum standing excess =
        burst->doubled > 0 ? standing_of_fault(suite, CRITERION_DOUBLED) : PASSES;
    struct buffer name = {0};
    struct buffer words = {0};
    describe_burst(&name, card, burst);
    describe_result(&words, burst);
    add_case(suite, &name, lack == FAILS || excess == PASSES ? lack : excess, &words);
}

void score_junit(struct buffer *buffer, const struct scorecard *card, const char *capture,
                 const struct gate *gate)
{
    struct suite suite = {.gate = gate, .tally = scorecard_tally(card), .name = capture};
    struct buffer name = {0};
    struct buffer words = {0};
    for (size_t i = 0; i < card->count; i++) {
        add_burst(&suite, card, &card->bursts[i]);
    }
    for (size_t i = 0; i < card->listed; i++) {
        buffer_printf(&name, "wrong message %zu", i + 1);
        describe_wrong(&words, card, &card->wrong[i]);
        add_case(&suite, &name, standing_of_fault(&suite, CRITERION_WRONG), &words);
    }
    for (enum criterion criterion = 0; criterion < CRITERION_COUNT; criterion++) {
        struct error why = {""};
        if (gate_asks(gate, criterion)) {
            const bool is_met = gate_is_met(gate, criterion, &suite.tally, &why);
            buffer_printf(&name, "%s %g", criterion_options[criterion], gate->limits[criterion]);
            buffer_puts(&words, why.text);
            add_case(&suite, &name, is_met ? PASSES : FAILS, &words);
        }
    }
    const size_t *counts = suite.counts;
    buffer_puts(buffer, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n<testsuite");
    xml_attribute(buffer, "name", capture);
    buffer_printf(buffer, " tests=\"%zu\" failures=\"%zu\" errors=\"0\" skipped=\"%zu\">\n%s",
                  counts[PASSES] + counts[FAILS] + counts[IS_TOLERATED], counts[FAILS],
                  counts[IS_TOLERATED], buffer_text(&suite.cases));
    buffer_puts(buffer, "</testsuite>\n</testsuites>\n");
    buffer->failed |= suite.cases.failed;
    buffer_free(&suite.cases);
}
