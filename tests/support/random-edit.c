#include "tests/support/random-edit.h"

#include "daemon/ncl/writer.h"

typedef struct {
    NclKinds kinds;
    const char *noun;
    int weight;
} Subject;

static const Subject subjects[] = {
    {NCL_CHILD_NODES, "Node", 8},
    {NCL_INTERFACES, "Interface", 8},
    {NCL_KIND(NCL_LINK), "Link", 3},
    {NCL_KIND(NCL_CAUSAL_CONNECTOR), "Connector", 3},
    {NCL_KIND(NCL_DESCRIPTOR), "Descriptor", 1},
    {NCL_KIND(NCL_DESCRIPTOR_SWITCH), "DescriptorSwitch", 1},
    {NCL_KIND(NCL_REGION), "Region", 1},
    {NCL_KIND(NCL_RULE), "Rule", 1},
    {NCL_KIND(NCL_TRANSITION), "Transition", 1},
};

static const char *const tweaks[][2] = {
    {"film.mp4", "still.png"},
    {"still.png", "code.lua"},
    {"src=\"code.lua", "src=\"inner.ncl"},
    {"\"1s\"", "\"now\""},
    {"0.5s", "1.5s"},
    {"2s", "1s"},
    {"50%", "25%"},
    {"starts", "stops"},
    {"instSame", "gradSame"},
    {"\"new\"", "\"instSame\""},
    {"short", "either"},
    {"RED", "GREEN"},
    {"\"1\"", "\"2\""},
    {"<media ", "<media descriptor='short' "},
};

static int below(GRand *random, guint limit)
{
    return g_rand_int_range(random, 0, (int)limit);
}

static const Subject *pick_subject(GRand *random)
{
    for (;;) {
        const Subject *subject = &subjects[below(random, G_N_ELEMENTS(subjects))];
        if (below(random, 8) < subject->weight)
            return subject;
    }
}

static const NclElement *pick_element(GRand *random, const NclDocument *document, NclKinds kinds)
{
    const NclElement *picked = NULL;
    guint seen = 0;
    for (const NclElement *each = document->root; each;
         each = ncl_element_following(each, document->root))
        if (ncl_element_is(each, kinds) && !each->implicit && below(random, ++seen) == 0)
            picked = each;
    return picked;
}

static GStrv command(const char *verb, const Subject *subject, const NclElement *home,
                     const char *last, const char *value)
{
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    g_autofree char *name = g_strconcat(verb, subject->noun, NULL);
    g_strv_builder_add_many(words, name, "", "outer", NULL);
    if (ncl_element_is(home, NCL_NODES))
        g_strv_builder_add(words, home->id ? home->id : "");
    if (g_str_equal(name, "addRegion"))
        g_strv_builder_add_many(words, "", "", NULL);
    g_strv_builder_add_many(words, last ? last : "", value, NULL);
    return g_strv_builder_end(words);
}

static GStrv addition(GRand *random, const Subject *subject, const NclElement *home,
                      const NclElement *element, int tweak_count)
{
    g_autoptr(GString) xml = g_string_new(NULL);
    ncl_write_element(xml, element, NULL, NULL);
    for (; tweak_count > 0; tweak_count--) {
        const char *const *tweak = tweaks[below(random, G_N_ELEMENTS(tweaks))];
        g_string_replace(xml, tweak[0], tweak[1], 1);
    }
    return command("add", subject, home, xml->str, NULL);
}

GStrv random_edit(GRand *random, const NclDocument *document, const NclDocument *donor,
                  GPtrArray *history)
{
    static const char *const values[] = {"1", "false", "10,10,50%,50%", "still.png", "2s"};
    const Subject *subject = pick_subject(random);
    const NclElement *element = pick_element(random, document, subject->kinds);
    const NclElement *gift = pick_element(random, donor, subject->kinds);
    const NclElement *property = pick_element(random, document, NCL_KIND(NCL_PROPERTY));
    int kind = below(random, 10);
    if (kind < 2 && history->len)
        return g_ptr_array_steal_index(history, below(random, history->len));
    if (kind < 3 && property)
        return command("set", &(Subject){.noun = "PropertyValue"}, property->parent,
                       ncl_interface_name(property), values[below(random, G_N_ELEMENTS(values))]);
    if (kind < 5 || !element)
        return addition(random, subject, (element ? element : gift)->parent, gift, 0);
    if (kind < 8)
        return addition(random, subject, element->parent, element, 5);
    g_ptr_array_add(history, addition(random, subject, element->parent, element, 0));
    return command("remove", subject, element->parent,
                   element->id || element->kind != NCL_PROPERTY ? element->id
                                                                : ncl_interface_name(element),
                   NULL);
}
