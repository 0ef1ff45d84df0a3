/* Random editing commands for a document from random-document.h. Many are rightly refused. */
#pragma once

#include "daemon/ncl/document.h"

/*
 * A command's name and arguments. It removes, changes or brings back a part of `document`, or
 * takes one from `donor`. `history`, of GStrv, keeps what can be brought back.
 */
GStrv random_edit(GRand *random, const NclDocument *document, const NclDocument *donor,
                  GPtrArray *history);
