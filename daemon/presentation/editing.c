#include "daemon/presentation/editing.h"

#include "daemon/presentation/cascade-finish.h"
#include "daemon/presentation/content/timeline-positions.h"
#include "daemon/presentation/core/attribution.h"
#include "daemon/presentation/core/cascade.h"
#include "daemon/presentation/core/target.h"
#include "daemon/presentation/editing/editor.h"
#include "daemon/presentation/presentation.h"
#include "daemon/presentation/properties/properties.h"
#include "daemon/presentation/tree/app.h"

void presentation_edit(Presentation *presentation, NclEdit *edit, EditingFlags flags)
{
    cascade_begin(presentation);
    editor_apply(presentation, edit, flags);
    presentation->look_ahead_is_due = true;
    cascade_run(presentation);
    /* An area that begins now is due now, and belongs in the same frame. */
    presentation_advance(presentation, presentation->scheduler.now);
    cascade_finish(presentation);
}

void presentation_set_property(Presentation *presentation, const NclElement *element,
                               const char *name, const char *value)
{
    g_autoptr(GSList) nodes = app_instances(presentation->app, element);
    cascade_begin(presentation);
    for (GSList *each = nodes; each; each = each->next) {
        const NclElement *interface = ncl_find_interface(element, name);
        Target target = {each->data, interface,
                         ncl_element_is(interface, NCL_KIND(NCL_PROPERTY))
                             ? ncl_interface_name(interface)
                             : name};
        if (ncl_element_is(interface, NCL_KIND(NCL_PORT)))
            target = target_of(each->data, ncl_resolve_endpoint(interface, NULL));
        target = target_choose(target);
        if (!target.node || !target.property)
            continue;
        Property *property = property_of(target.node, target.property);
        /* The command is obeyed even while the property is being animated. */
        if (property->animation)
            attribution_instruct(property, NCL_STOP, &(Assignment){""});
        attribution_instruct(property, NCL_START, &(Assignment){value, .origin = element});
    }
    cascade_finish(presentation);
}

gint64 presentation_position(const Presentation *presentation, const NclElement *element)
{
    g_autoptr(GSList) nodes = app_instances(presentation->app, element);
    const Media *media = nodes ? ((Node *)nodes->data)->media : NULL;
    return media && media_is_presented(media) ? timeline_position(media) : 0;
}
