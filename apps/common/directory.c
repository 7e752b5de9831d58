#include "apps/common/directory.h"

#include <string.h>
#include <sys/stat.h>

void make_parent_directories(char *path, mode_t mode)
{
    for (char *slash = strchr(path, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, mode);
        *slash = '/';
    }
}
