#include "apps/sources/radio/soapy_pluto.h"

#include <SoapySDR/Modules.h>

/* libiio takes this for its one USB device. No address matches it, so the module lists none. */
#define SOLE_USB_URI "usb:"

SoapySDRDevice *pluto_make_sole(const SoapySDRKwargs *arguments)
{
    static const char *const choosers[] = {"uri", "hostname", "serial"};
    for (size_t i = 0; i < sizeof choosers / sizeof choosers[0]; i++) {
        if (SoapySDRKwargs_get(arguments, choosers[i]) != NULL) {
            return NULL;
        }
    }
    SoapySDRKwargs sole = {0};
    for (size_t i = 0; i < arguments->size; i++) {
        SoapySDRKwargs_set(&sole, arguments->keys[i], arguments->vals[i]);
    }
    SoapySDRDevice *device =
        SoapySDRKwargs_set(&sole, "uri", SOLE_USB_URI) == 0 && sole.size > arguments->size
            ? SoapySDRDevice_make(&sole)
            : NULL;
    SoapySDRKwargs_clear(&sole);
    return device;
}

void pluto_forget_addresses(void)
{
    size_t count = 0;
    char **paths = SoapySDR_listModules(&count);
    for (size_t i = 0; i < count; i++) {
        SoapySDRKwargs drivers = SoapySDR_getLoaderResult(paths[i]);
        if (SoapySDRKwargs_get(&drivers, PLUTO_DRIVER) != NULL) {
            SoapySDR_free(SoapySDR_unloadModule(paths[i]));
            SoapySDR_free(SoapySDR_loadModule(paths[i]));
        }
        SoapySDRKwargs_clear(&drivers);
    }
    SoapySDRStrings_clear(&paths, count);
}
