/* roda-author: the verbs of `roda` that work on a document with no receiver. */
#include <errno.h>
#include <unistd.h>

#include "common/paths.h"
#include "common/report.h"
#include "daemon/supervisor/pool.h"
#include "tools/author/request.h"

/* `check` is a program of its own, so that `trace` does not load Lua. */
static int become_check(char **argv)
{
    g_autofree char *program = roda_path_of_program("roda-check");
    execv(program, argv);
    roda_report("roda", "error", "cannot run %s: %s", program, g_strerror(errno));
    return EXIT_FAULT;
}

int main(int argc, char **argv)
{
    if (argc > 1 && g_str_equal(argv[1], "check"))
        return become_check(argv);
    g_auto(Request) request = {0};
    if (!request_parse(argc, argv, &request))
        return request_refuse();
    int status = g_str_equal(request.verb, "trace")      ? trace_command(&request)
                 : g_str_equal(request.verb, "timeline") ? timeline_command(&request)
                                                         : request_refuse();
    pool_finish();
    return status;
}
