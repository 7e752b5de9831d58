#include "apps/commands.h"
#include "apps/formats/record_json.h"
#include "apps/options/groups.h"
#include "apps/sources/radio/driver.h"
#include "apps/sources/radio/inventory.h"
#include "apps/sources/radio/tuner.h"
#include "apps/station/health/radio_trial.h"
#include "util/file.h"
#include "util/json.h"

struct verdict {
    enum fault fault;
    const char *tuner; /* NULL unless it could be opened */
    struct radio_trial trial;
};

static struct verdict examine(const struct dongle *dongle, const struct tuning *tuning)
{
    rtlsdr_dev_t *device = NULL;
    struct verdict verdict = {.fault = dongle_open(dongle, &device),
                              .trial.gain = GAIN_STATUS_UNKNOWN};
    if (verdict.fault == FAULT_NONE) {
        verdict.tuner = tuner_name(rtlsdr_get_tuner_type(device));
        rtlsdr_close(device);
        verdict.fault = dongle_doubt(dongle);
    }
    struct radio radio;
    struct error error;
    struct tuning pinned = *tuning;
    pinned.dongle = dongle;
    if (verdict.fault == FAULT_NONE && radio_create(&radio, &pinned, &error)) {
        verdict.trial = radio_trial_run(radio, tuning);
    }
    return verdict;
}

static void write_json(struct buffer *buffer, const struct dongle *dongle, struct verdict verdict)
{
    struct json json = json_begin_record(buffer, "device");
    json_integer(&json, "index", dongle->index);
    json_text(&json, "manufacturer", dongle->maker);
    json_text(&json, "product", dongle->product);
    json_text(&json, "serial", dongle->serial);
    json_text(&json, "usb_port", dongle->port);
    json_string(&json, "tuner", verdict.tuner);
    json_string(&json, "state", fault_texts[verdict.fault].key);
    json_string(&json, "problem", fault_texts[verdict.fault].problem);
    json_string(&json, "remedy", fault_texts[verdict.fault].remedy);
    radio_health_json(&json, verdict.trial.deafness, &verdict.trial.gain);
    json_end_object(&json);
    buffer_putc(buffer, '\n');
}

static void write_trial(struct buffer *buffer, const struct radio_trial *trial)
{
    const struct gain_status *gain = &trial->gain;
    if (gain->verdict == GAIN_UNJUDGED) {
        buffer_puts(
            buffer,
            "   Warning: it gave too few samples to judge; replug it, or use a powered hub\n");
        return;
    }
    if (isnan(gain->db)) {
        buffer_puts(buffer, "   Under its own control, ");
    } else {
        buffer_printf(buffer, "   At %.1f dB, ", gain->db);
    }
    gain_advice(buffer, gain);
    buffer_puts(buffer, gain->verdict == GAIN_GOOD ? "the gain is good\n" : "\n");
    if (trial->deafness != DEAFNESS_NONE) {
        buffer_printf(buffer, "   Warning: %s\n", deafness_phrases[trial->deafness]);
    }
}

static void write_text(struct buffer *buffer, const struct dongle *dongle, struct verdict verdict)
{
    buffer_printf(buffer, "%u: %s%s%s", dongle->index, dongle->maker, *dongle->maker ? " " : "",
                  dongle->product);
    if (dongle->serial[0] != '\0') {
        buffer_printf(buffer, ", serial %s", dongle->serial);
    }
    if (dongle->port[0] != '\0') {
        buffer_printf(buffer, ", USB port %s", dongle->port);
    }
    if (verdict.fault == FAULT_NONE) {
        buffer_printf(buffer, "\n   Ready, with an %s tuner\n", verdict.tuner);
        write_trial(buffer, &verdict.trial);
    } else {
        buffer_printf(buffer, "\n   %s: %s\n   Remedy: %s\n",
                      verdict.tuner != NULL ? "Warning" : "Not usable",
                      fault_texts[verdict.fault].problem, fault_texts[verdict.fault].remedy);
    }
}

static void write_card_json(void *buffer, const char *name, const char *description)
{
    struct json json = json_begin_record(buffer, "sound_card");
    json_string(&json, "name", name);
    json_string(&json, "description", description);
    json_end_object(&json);
    buffer_putc(buffer, '\n');
}

static void write_card_text(void *buffer, const char *name, const char *description)
{
    buffer_printf(buffer, "Sound card: %s\n   Use it with --audio --device %s\n", description,
                  name);
}

static enum exit_status list_devices(const struct tuning *tuning, bool json)
{
    struct inventory inventory;
    inventory_take(&inventory);
    if (inventory.count == 0) {
        notice("%s; %s", fault_texts[FAULT_ABSENT].problem, fault_texts[FAULT_ABSENT].remedy);
    }
    struct buffer text = {0};
    bool any_ready = false;
    for (size_t i = 0; i < inventory.count; i++) {
        const struct verdict verdict = examine(&inventory.dongles[i], tuning);
        (json ? write_json : write_text)(&text, &inventory.dongles[i], verdict);
        any_ready |= verdict.fault == FAULT_NONE;
    }
    sound_cards_list(json ? write_card_json : write_card_text, &text);
    return print_text(&text) && any_ready ? EXIT_OK : EXIT_FAILED;
}

int command_devices(int argc, char **argv)
{
    static const struct option_spec specs[] = {
        {"json", NULL, "one JSON record for each dongle and sound card", option_flag, .offset = 0},
        {0},
    };
    bool json = false;
    struct tuning tuning;
    struct command_line line = {
        .usage = "devices [OPTION...]",
        .summary =
            "Lists the RTL-SDR dongles, and says what stops one from being used.\n"
            "It listens to each for a moment, and says whether the gain is too low or too high.\n"
            "Sound cards follow. The status is 0 if at least one dongle is ready.",
        .is_shared_key = is_station_key,
    };
    add_trial_options(&line, &tuning);
    options_add(&line, "Output", specs, &json);
    tuning.frequency_hz = BAND_CENTER_HZ;
    return (int)(options_parse(&line, argc, argv) ? list_devices(&tuning, json) : line.status);
}
