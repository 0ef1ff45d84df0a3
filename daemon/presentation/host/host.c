#include "daemon/presentation/host/host.h"

const NclKeyword pointer_actions[] = {
    {"press", POINTER_PRESS}, {"release", POINTER_RELEASE}, {"move", POINTER_MOVE}, {0}};
