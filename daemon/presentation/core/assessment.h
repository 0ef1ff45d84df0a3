/* The statements of connectors, and the rules of switches (H.761 7.2.8, 7.2.9). */
#pragma once

#include "daemon/presentation/model/model.h"

/* Evaluates a term of the link's plan that has no trigger. */
bool statement_holds(const Link *link, int index);

/*
 * The constituent of a <switch> or <descriptorSwitch> whose rule holds first, else its default;
 * NULL if there is none. With a <switchPort>, only the rules of what that maps are tried.
 */
const NclElement *rules_choose(App *app, const NclElement *alternatives, const NclElement *port);

/* The default constituent, or NULL. */
const NclElement *rules_default(const NclElement *alternatives);

/* The <mapping> of a <switchPort> for one constituent, or NULL. */
const NclElement *rules_mapping(const NclElement *port, const NclElement *constituent);
