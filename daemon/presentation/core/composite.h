/*
 * Contexts, switches and the body: instructions passed down, and states inferred (H.761 8.4, 8.5).
 */
#pragma once

#include "daemon/presentation/model/model.h"

void composite_instruct(Node *node, const Instruction *instruction);

/* A child, if given, is about to occur: the composite and those above it do so first. */
void composite_wake(Node *node, Node *child);

/* One of its children or delays changed state. */
void composite_count(Node *node, NclState from, NclState to);

/* Its state is to be inferred once the actions under way have run. */
void composite_mark_unsettled(Node *node);

/* Infers its state from theirs. */
void composite_settle(Node *node);

/* Settles a subtree in mid-cascade, so that a switch which has just run out chooses afresh. */
void composite_settle_early(Node *node);

/* Whether every switch above the node has selected, or would select, the branch that it is in. */
bool composite_admits(Node *node);
