/* roda-check: `roda check`. */
#include "daemon/ncl/uri.h"
#include "daemon/supervisor/pool.h"
#include "tools/author/request.h"
#include "tools/check/listing.h"

int main(int argc, char **argv)
{
    g_auto(Request) request = {0};
    if (!request_parse(argc, argv, &request))
        return request_refuse();

    g_autoptr(Check) check = check_new(&request.options);
    for (char **source = request.sources; *source; source++) {
        g_autofree char *uri = ncl_uri_from_argument(*source);
        check_document(check, uri, *source);
    }
    g_autoptr(GString) listing = request.json ? listing_as_json(check) : listing_as_text(check);
    fputs(listing->str, request.json ? stdout : stderr);
    bool written = !request.json || request_close_output(&request, stdout);
    bool passed = written && !ncl_diagnostics_failed(check->diagnostics);
    g_clear_pointer(&check, check_free);
    pool_finish();
    return passed ? 0 : EXIT_FAULT;
}
