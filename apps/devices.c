#include "apps/commands.h"
#include "apps/common/error.h"

int command_devices(int argc, char **argv)
{
    (void)argc;
    notice("%s is not written yet", argv[0]);
    return EXIT_FAILED;
}
