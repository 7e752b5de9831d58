#include "tests/apps/sources/radio/mock_bus.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static FILE *open_file(const char *name, const char *mode, char path[PATH_MAX])
{
    const char *folder = getenv("RX406_MOCK");
    snprintf(path, PATH_MAX, "%s/%s", folder != NULL ? folder : "", name);
    return folder != NULL ? fopen(path, mode) : NULL;
}

size_t mock_list(struct mock_dongle dongles[MOCK_MAX_DONGLES])
{
    char path[PATH_MAX];
    FILE *file = open_file("dongles", "re", path);
    size_t count = 0;
    if (file != NULL) {
        while (count < MOCK_MAX_DONGLES &&
               fscanf(file, "%7s %31s %15s", dongles[count].port, dongles[count].serial,
                      dongles[count].state) == 3) {
            count++;
        }
        fclose(file);
    }
    return count;
}

bool mock_state_is(const char *port, const char *state)
{
    struct mock_dongle dongles[MOCK_MAX_DONGLES];
    for (size_t i = mock_list(dongles); i-- > 0;) {
        if (strcmp(dongles[i].port, port) == 0) {
            return strcmp(dongles[i].state, state) == 0;
        }
    }
    return *state == '\0';
}

bool mock_take(const char *name, char text[64])
{
    char path[PATH_MAX];
    FILE *file = open_file(name, "re", path);
    if (file == NULL) {
        return false;
    }
    const bool taken = fscanf(file, "%63s", text) == 1;
    fclose(file);
    remove(path);
    return taken;
}

double mock_number(const char *name, double otherwise)
{
    char path[PATH_MAX];
    char text[64];
    FILE *file = open_file(name, "re", path);
    if (file == NULL) {
        return otherwise;
    }
    const double number = fgets(text, sizeof text, file) != NULL ? strtod(text, NULL) : otherwise;
    fclose(file);
    return number;
}

void mock_log(const char *format, ...)
{
    char path[PATH_MAX];
    FILE *file = open_file("calls", "ae", path);
    if (file != NULL) {
        va_list arguments;
        va_start(arguments, format);
        vfprintf(file, format, arguments);
        va_end(arguments);
        fputc('\n', file);
        fclose(file);
    }
}
