/*
 * The files that a document names: whether they exist, can be played, and last as its areas need.
 */
#include "tools/check/check.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "daemon/ncl/files.h"

enum {
    END_SLACK = 40 * 1000, /* a frame */
    MAX_NESTING = 32,
    MAX_DOCUMENTS = 1000,
};

/* These name what is being broadcast, which only a tuner can tell. */
static const char *const broadcast_schemes[] = {"ts", "sbtvd-ts", "isdtv-ts", NULL};

static int compare_names(const void *left, const void *right)
{
    return g_strcmp0(*(char *const *)left, *(char *const *)right);
}

/* A picture may stand in for one of another format, but not for a document or a script. */
static bool is_alike(const char *name, const char *other)
{
    static const char *const programs[] = {"ncl", "lua", NULL};
    g_autofree char *a = ncl_uri_extension(name), *b = ncl_uri_extension(other);
    return g_strv_contains(programs, b) ? g_str_equal(a, b) || !*a : !g_strv_contains(programs, a);
}

static void suggest_file(NclSpeller *speller, const NclElement *element, const char *reference)
{
    g_autofree char *uri = ncl_uri_resolve(element->document, reference, NULL);
    g_autofree char *path = uri ? ncl_uri_to_path(uri) : NULL;
    g_autofree char *folder = path ? g_path_get_dirname(path) : NULL;
    g_autoptr(GDir) entries = folder ? g_dir_open(folder, 0, NULL) : NULL;
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    for (const char *entry; entries && speller->diagnostic && (entry = g_dir_read_name(entries));) {
        ncl_speller_offer(speller, NULL);
        if (is_alike(reference, entry))
            g_ptr_array_add(names, g_strdup(entry));
    }
    /* So that the choice among equals does not depend on the order on disk. */
    g_ptr_array_sort(names, compare_names);
    for (guint i = 0; i < names->len; i++)
        ncl_speller_offer(speller, names->pdata[i]);
}

/* A document that was moved still names its files by way of folders that it no longer needs. */
static char *find_nearer(const NclElement *element, const char *reference)
{
    for (const char *rest = reference;
         (rest = strpbrk(rest, "/\\")) && *++rest && strlen(rest) < PATH_MAX;) {
        g_autofree char *uri = *rest == '/' ? NULL : ncl_uri_resolve(element->document, rest, NULL);
        g_autofree char *path = uri ? ncl_uri_to_path(uri) : NULL;
        if (path && g_file_test(path, G_FILE_TEST_IS_REGULAR))
            return g_strdup(rest);
    }
    return NULL;
}

static void report_unusable(Check *check, const NclElement *element, const char *reference,
                            const GError *error)
{
    const char *name = reference + strlen(reference);
    while (name > reference && !strchr("/\\", name[-1]))
        name--;
    if (!g_error_matches(error, G_FILE_ERROR, G_FILE_ERROR_NOENT)) {
        check_warn(check, element, reference, "\"%s\" cannot be played: %s", reference,
                   error->message);
        return;
    }
    NclSpeller speller = check_warn(check, element, name, "the file \"%s\" is missing", reference);
    NclDiagnostic *diagnostic = speller.diagnostic;
    if (!diagnostic || (diagnostic->suggestion = find_nearer(element, reference)))
        return;
    suggest_file(&speller, element, reference);
    if (diagnostic->suggestion) {
        g_autofree char *entry = diagnostic->suggestion;
        diagnostic->suggestion =
            g_strdup_printf("%.*s%s", (int)(name - reference), reference, entry);
    }
}

static bool is_script(const ContentSource *source, const char *uri)
{
    g_autofree char *extension = ncl_uri_extension(uri);
    g_autofree char *type = g_ascii_strdown(source->type ? source->type : "", -1);
    return g_str_equal(extension, "lua") || g_str_has_suffix(type, "nclua");
}

/* Areas of a nested document are checked against `ports`. */
static void check_chains(Check *check, const NclElement *media, GHashTable *ports)
{
    NCL_FOR_EACH_CHILD (child, media) {
        const NclArea *area = child->kind == NCL_AREA ? NCL_AS(Area, child) : NULL;
        const char *name = !area ? NULL : area->clip ? area->clip->chain : area->label;
        if (!name || g_hash_table_contains(ports, name))
            continue;
        check_warn(check, child, name, "the body of %s has no port \"%s\"",
                   NCL_AS(Node, media)->src, name);
    }
}

static void check_nested(Check *check, const ContentSource *source, const char *uri)
{
    const char *refusal =
        g_ptr_array_find_with_equal_func(check->nesting, uri, g_str_equal, NULL)
            ? "cannot be played: a document cannot be nested in itself"
        : check->nesting->len > MAX_NESTING || g_hash_table_size(check->documents) > MAX_DOCUMENTS
            ? "is not checked: there are too many nested documents"
            : NULL;
    GHashTable *ports = refusal ? NULL : check_document(check, uri, NULL);
    if (refusal)
        check_warn(check, source->element, source->reference, "\"%s\" %s", source->reference,
                   refusal);
    if (ports)
        check_chains(check, source->element, ports);
}

/* Returns what is known of the content; its duration is NCL_NO_TIME if that is nothing. */
static ContentFacts check_source(Check *check, const ContentSource *source)
{
    ContentFacts facts = {NCL_NO_TIME};
    const char *scheme = g_uri_peek_scheme(source->reference);
    if (scheme && g_strv_contains(broadcast_schemes, scheme))
        return facts;

    g_autoptr(GError) error = NULL;
    ContentTraits traits = {0};
    bool found = registry_inspect(check->registry, source, &traits, check->diagnostics, &error);
    g_autofree char *uri = traits.uri;
    if (found && source->is_document)
        check_nested(check, source, uri);
    else if (found && is_script(source, uri))
        check_script(check, source->element, uri);
    else if (!found || !prober_learn(check->prober, &traits, source, &facts, &error))
        report_unusable(check, source->element, source->reference, error);
    return facts;
}

static void check_file_property(Check *check, const NclElement *element, NclPropertyId id,
                                const char *reference)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *uri = NULL;
    if (id != NCL_PROP_STYLE)
        check_source(check, &(ContentSource){element, reference});
    else if (!(uri = ncl_locate(element, reference, check->diagnostics, &error)))
        report_unusable(check, element, reference, error);
}

static double seconds_of(NclPoint point, const ContentFacts *facts)
{
    bool in_frames =
        point.unit == NCL_POINT_FRAME || (point.unit == NCL_POINT_UNIT && facts->frame_rate > 0);
    double rate = point.unit == NCL_POINT_TIME     ? G_USEC_PER_SEC
                  : in_frames                      ? facts->frame_rate
                  : point.unit >= NCL_POINT_SAMPLE ? facts->sample_rate
                                                   : 0;
    return rate > 0 ? (double)point.amount / rate : 0;
}

static void check_areas(Check *check, const NclElement *media, ContentFacts facts)
{
    bool certain = true;
    const NclProperty *explicit =
        check_written_property(check, media, NCL_PROP_EXPLICIT_DUR, &certain);
    const NclProperty *freeze = check_written_property(check, media, NCL_PROP_FREEZE, &certain);
    gint64 length = explicit ? explicit->parts.parts[0].time : NCL_NO_TIME;
    bool is_explicit = length != NCL_NO_TIME;
    if (!is_explicit && !(freeze && freeze->parts.parts[0].keyword))
        length = facts.duration;
    if (!certain || length == NCL_NO_TIME)
        return;
    double last = (double)(length + END_SLACK) / G_USEC_PER_SEC;
    NCL_FOR_EACH_CHILD (child, media) {
        const NclArea *area = child->kind == NCL_AREA ? NCL_AS(Area, child) : NULL;
        bool never_begins = area && seconds_of(area->begin, &facts) > last;
        if (never_begins || (area && seconds_of(area->end, &facts) > last))
            check_warn(check, child, never_begins ? "begin" : "end",
                       "the area \"%s\" %s after the end of \"%s\", at %gs%s", child->id,
                       never_begins ? "begins" : "ends", media->id,
                       round((double)length / 1000) / 1000,
                       is_explicit ? " by its explicitDur" : "");
    }
}

/* The objects whose length a link may change, or that one starts at an area. */
static GHashTable *find_retimed(const NclDocument *document)
{
    GHashTable *retimed = g_hash_table_new(NULL, NULL);
    for (const NclElement *each = document->root; each; each = check_following(each)) {
        const NclLinkPlan *plan = check_plan_of(each);
        for (int i = 0; plan && i < plan->step_count; i++) {
            NclEndpoint target = check_through_ports(plan->steps[i].target);
            NclPropertyId id =
                target.property ? ncl_property_lookup(target.property) : NCL_PROP_CUSTOM;
            bool enters_area = ncl_element_is(target.interface, NCL_KIND(NCL_AREA)) &&
                               plan->steps[i].action == NCL_START;
            if (target.node && (id == NCL_PROP_EXPLICIT_DUR || id == NCL_PROP_FREEZE ||
                                enters_area || NCL_AS(Reference, plan->steps[i].bind)->descriptor))
                g_hash_table_add(retimed, ncl_node_definition(target.node));
        }
    }
    return retimed;
}

static void check_media(Check *check, const NclElement *element, GHashTable *retimed)
{
    const NclNode *media = NCL_AS(Node, element);
    ContentFacts facts = {NCL_NO_TIME};
    if (ncl_node_definition(element) != element)
        return;
    if (media->content == NCL_CONTENT_PLAYED || media->content == NCL_CONTENT_DOCUMENT) {
        const NclProperty *player =
            check_written_property(check, element, NCL_PROP_PLAYER, &(bool){0});
        facts = check_source(check, &(ContentSource){element, media->src, media->type,
                                                     player ? player->parts.parts[0].text : NULL,
                                                     media->content == NCL_CONTENT_DOCUMENT});
    }
    if (ncl_element_first(element, NCL_KIND(NCL_AREA)) && !g_hash_table_contains(retimed, element))
        check_areas(check, element, facts);
}

void check_contents(Check *check, const NclDocument *document, GHashTable *used)
{
    g_autoptr(GHashTable) retimed = find_retimed(document);
    for (const NclElement *each = document->root; each; each = check_following(each)) {
        const NclElement *node = each->kind == NCL_PROPERTY ? each->parent : each;
        bool is_unused = each->document != document && ncl_element_is(node, NCL_NODES) &&
                         !g_hash_table_contains(used, node);
        if (is_unused || ncl_diagnostics_are_full(check->diagnostics))
            continue;
        const char *reference = check_text_given(each, NCL_TYPE_URI);
        if (each->kind == NCL_MEDIA)
            check_media(check, each, retimed);
        else if (reference)
            check_file_property(check, each, NCL_AS(Property, each)->id, reference);
    }
}
