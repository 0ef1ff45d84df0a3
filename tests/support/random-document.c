#include "tests/support/random-document.h"

#define PICK(writer, ...) pick(writer, (const char *const[]){__VA_ARGS__, NULL})

const char *const random_keys[] = {"RED",       "GREEN",       "ENTER", "BACK",
                                   "CURSOR_UP", "CURSOR_DOWN", NULL};

typedef struct {
    GRand *random;
    GString *connectors;
    GPtrArray *originals; /* ids of media that can be reused */
    const char *prefix;
    bool is_nested;
    int serial;
} Writer;

/* What the links and ports of one composite can name, as `component="..." interface="..."`. */
typedef struct {
    GPtrArray *events;
    GPtrArray *properties;
} Scope;

static int below(Writer *writer, int limit)
{
    return g_rand_int_range(writer->random, 0, limit);
}

static const char *pick(Writer *writer, const char *const *choices)
{
    return choices[below(writer, (int)g_strv_length((char **)choices))];
}

static const char *pick_from(Writer *writer, const GPtrArray *choices)
{
    return choices->pdata[below(writer, (int)choices->len)];
}

static char *new_id(Writer *writer, const char *stem)
{
    return g_strdup_printf("%s%s%d", writer->prefix, stem, writer->serial++);
}

static void offer(GPtrArray *targets, const char *node, const char *interface)
{
    g_ptr_array_add(targets, g_strdup_printf("component='%s' interface='%s'", node, interface));
}

static void write_media(Writer *writer, GString *out, const char *id, Scope *scope)
{
    const char *original = writer->originals->len ? pick_from(writer, writer->originals) : NULL;
    g_string_append_printf(out, "<media id='%s' ", id);
    if (original && below(writer, 5) == 0) {
        g_string_append_printf(out, "refer='%s' instance='%s'>", original,
                               PICK(writer, "new", "instSame", "gradSame"));
    } else if (original && below(writer, 8) == 0) {
        g_string_append_printf(out, "src='ncl-mirror://%s'>", original);
    } else {
        g_string_append(out, PICK(writer, "", "src='still.png' ", "src='film.mp4' ",
                                  "src='film.mp4' ", "src='bad.png' ", "src='code.lua' ",
                                  writer->is_nested ? "" : "src='inner.ncl' "));
        g_string_append(out, PICK(writer, ">", ">", "descriptor='short'>", "descriptor='either'>"));
        if (!*writer->prefix || writer->is_nested)
            g_ptr_array_add(writer->originals, g_strdup(id));
    }
    for (int count = below(writer, 3); count > 0; count--) {
        g_autofree char *area = new_id(writer, "area");
        g_string_append_printf(out, "<area id='%s' %s/>", area,
                               PICK(writer, "begin='1s'", "end='1s'", "begin='0.5s' end='9s'",
                                    "first='10f' last='30f'", "label='_entry'",
                                    "clip='(_entry,0.5s,2s)'", "coords='0,0,50,50'"));
        offer(scope->events, id, area);
    }
    for (int count = below(writer, 3); count > 0; count--)
        g_string_append(
            out,
            PICK(writer, "<property name='explicitDur' value='1.5s'/>",
                 "<property name='freeze' value='true'/>",
                 "<property name='playerLife' value='keep'/>",
                 "<property name='focusIndex' value='1'/><property name='moveDown' value='2'/>",
                 "<property name='focusIndex' value='2'/>",
                 "<property name='focusSrc' value='still.png'/>",
                 "<property name='transIn' value='fade'/>",
                 "<property name='transOut' value='fade'/>",
                 "<property name='background' value='red'/>"));
    const char *property = PICK(writer, "left", "bounds", "visible", "explicitDur", "soundLevel",
                                "n", "focusSrc", "player");
    g_string_append_printf(out, "<property name='%s'/></media>", property);
    offer(scope->properties, id, property);
}

static void write_role(Writer *writer, GString *binds, const char *element, const char *attributes,
                       const GPtrArray *targets)
{
    int role = writer->serial++;
    g_string_append_printf(
        writer->connectors, "<%s role='r%d' %s %s/>", element, role, attributes,
        g_str_has_prefix(element, "simple") ? PICK(writer, "", "", "", "delay='0.5s'") : "");
    g_string_append_printf(binds, "<bind role='r%d' %s/>", role, pick_from(writer, targets));
}

static void write_trigger(Writer *writer, GString *binds, const Scope *scope)
{
    int kind = below(writer, 5);
    g_autofree char *attributes =
        kind < 2 ? g_strdup_printf("eventType='selection' transition='starts' %s",
                                   PICK(writer, "key='RED'", "key='GREEN'", ""))
                 : g_strdup_printf("eventType='%s' transition='%s'",
                                   kind == 2 ? "attribution" : "presentation",
                                   PICK(writer, "starts", "starts", "stops", "stops", "aborts",
                                        "pauses", "resumes"));
    write_role(writer, binds, "simpleCondition", attributes,
               kind == 2 ? scope->properties : scope->events);
}

static void write_action(Writer *writer, GString *binds, const Scope *scope)
{
    bool sets = below(writer, 3) == 0;
    const char *action =
        PICK(writer, "start", "start", "start", "start", "stop", "abort", "pause", "resume");
    const char *value =
        PICK(writer, "1", "0.5", "2", "false", "true", "10,10,50%,50%", "still.png");
    const char *pace = PICK(writer, "", "", "duration='1s'", "duration='2s' by='0.2'");
    const char *repeat =
        PICK(writer, "", "", "", "repeat='1'", "repeat='indefinite' repeatDelay='1s'");
    g_autofree char *attributes =
        g_strdup_printf("eventType='%s' actionType='%s' value='%s' %s %s",
                        sets ? "attribution" : "presentation", action, value, pace, repeat);
    write_role(writer, binds, "simpleAction", attributes, sets ? scope->properties : scope->events);
}

static void write_link(Writer *writer, GString *out, const Scope *scope)
{
    GString *connector = writer->connectors;
    int number = writer->serial++;
    g_string_append_printf(out, "<link xconnector='c%d'>", number);
    g_string_append_printf(connector, "<causalConnector id='c%d'><compoundCondition operator='%s'>",
                           number, PICK(writer, "or", "or", "and"));
    for (int count = 1 + below(writer, 2); count > 0; count--)
        write_trigger(writer, out, scope);
    if (below(writer, 5) == 0) {
        g_string_append(connector, "<assessmentStatement comparator='ne'>");
        write_role(writer, out, "attributeAssessment", "eventType='attribution'",
                   scope->properties);
        g_string_append(connector, "<valueAssessment value='1'/></assessmentStatement>");
    }
    g_string_append(connector, "</compoundCondition><compoundAction operator='seq'>");
    for (int count = 1 + below(writer, 3); count > 0; count--)
        write_action(writer, out, scope);
    g_string_append(connector, "</compoundAction></causalConnector>");
    g_string_append(out, "</link>");
}

static void write_context(Writer *writer, GString *out, const char *id, int depth, Scope *outer);

static void write_node(Writer *writer, GString *out, const char *id, int depth, Scope *scope)
{
    int kind = depth < 3 ? below(writer, 8) : 7;
    offer(scope->events, id, "");
    if (kind < 2) {
        g_string_append_printf(out, "<context id='%s'>", id);
        write_context(writer, out, id, depth + 1, scope);
        g_string_append(out, "</context>");
    } else if (kind == 2) {
        g_autoptr(GPtrArray) unreachable = g_ptr_array_new_with_free_func(g_free);
        g_autofree char *first = new_id(writer, "node"), *second = new_id(writer, "node");
        g_string_append_printf(out,
                               "<switch id='%s'><bindRule rule='one' "
                               "constituent='%s'/><defaultComponent component='%s'/>"
                               "<switchPort id='%sp'><mapping component='%s'/></switchPort>",
                               id, first, second, id, first);
        g_autofree char *port = g_strconcat(id, "p", NULL);
        offer(scope->events, id, port);
        write_node(writer, out, first, depth + 1, &(Scope){unreachable, unreachable});
        write_node(writer, out, second, depth + 1, &(Scope){unreachable, unreachable});
        g_string_append(out, "</switch>");
    } else if (kind == 3 && !*writer->prefix && below(writer, 2)) {
        g_string_append_printf(out, "<context id='%s' refer='_pattern'/>", id);
    } else {
        write_media(writer, out, id, scope);
    }
}

static void write_context(Writer *writer, GString *out, const char *id, int depth, Scope *outer)
{
    g_autoptr(GPtrArray) events = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) properties = g_ptr_array_new_with_free_func(g_free);
    Scope scope = {events, properties};
    g_autofree char *variables = new_id(writer, "settings");
    const char *variable =
        PICK(writer, "mode", "service.currentFocus", "service.currentKeyMaster", "shared.x");
    g_string_append_printf(
        out,
        "<property name='visible'/><media id='%s' type='application/x-ginga-settings'>"
        "<property name='%s'/></media>",
        variables, variable);
    offer(properties, variables, variable);
    offer(properties, id, "visible");
    for (int count = 2 + below(writer, 3); count > 0; count--) {
        g_autofree char *child = new_id(writer, "node");
        write_node(writer, out, child, depth, &scope);
    }
    for (int count = 1 + below(writer, 3); count > 0; count--) {
        g_autofree char *port =
            depth == 0 && count == 1 ? g_strdup("_entry") : new_id(writer, "port");
        g_string_append_printf(out, "<port id='%s' %s/>", port, pick_from(writer, events));
        if (outer)
            offer(outer->events, id, port);
    }
    offer(events, id, "");
    for (int count = 2 + below(writer, 6); count > 0; count--)
        write_link(writer, out, &scope);
}

char *random_document(guint32 seed, bool is_nested)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    g_autoptr(GString) connectors = g_string_new(NULL);
    g_autoptr(GString) body = g_string_new("<context id='_pattern'>");
    g_autoptr(GPtrArray) originals = g_ptr_array_new_with_free_func(g_free);
    Writer writer = {random, connectors, originals, REPEATED_PREFIX, is_nested};
    write_context(&writer, body, "_pattern", 3, NULL);
    g_string_append(body, "</context>");
    writer.prefix = is_nested ? REPEATED_PREFIX : "";
    const char *id = is_nested ? "_inner" : "outer";
    write_context(&writer, body, id, 0, NULL);
    return g_strdup_printf(
        "<ncl id='%s'><head><ruleBase><rule id='one' var='mode' comparator='eq' "
        "value='1'/></ruleBase>"
        "<transitionBase><transition id='fade' type='fade'/></transitionBase>"
        "<regionBase><region id='corner' width='50%%' height='50%%'/></regionBase>"
        "<descriptorBase><descriptor id='short' explicitDur='2s' "
        "region='corner'/><descriptorSwitch id='either'>"
        "<bindRule rule='one' constituent='endless'/><descriptor "
        "id='endless'/></descriptorSwitch></descriptorBase>"
        "<connectorBase>%s</connectorBase></head><body>%s</body></ncl>",
        id, connectors->str, body->str);
}
