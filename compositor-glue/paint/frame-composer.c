/*
 * Damage is not tracked as things happen, but found by comparing each frame's draw list with the
 * last one, so no kind of change can forget to report it. Painting then skips whatever is hidden
 * behind an opaque step.
 */
#include "compositor-glue/paint/frame-composer.h"

#include "compositor-glue/paint/draw-list.h"
#include "compositor-glue/paint/pixman-painter.h"
#include "compositor-glue/wlroots/generic-painter.h"

struct FrameComposer {
    Size screen, frame;
    GArray *steps;
    RenderTarget *levels[MAX_LEVELS]; /* for groups; kept only while the list has any */
};

FrameComposer *frame_composer_new(Size screen, Size frame)
{
    FrameComposer *composer = g_new0(FrameComposer, 1);
    composer->screen = screen;
    composer->frame = frame;
    return composer;
}

static void free_levels_above(FrameComposer *composer, int level)
{
    while (++level < MAX_LEVELS)
        g_clear_pointer(&composer->levels[level], render_target_free);
}

void frame_composer_free(FrameComposer *composer)
{
    if (!composer)
        return;
    free_levels_above(composer, 0);
    g_clear_pointer(&composer->steps, g_array_unref);
    g_free(composer);
}

static bool hides_screen(const Step *step)
{
    return step->level == 0 && step->alpha >= 1;
}

/* Whether the two paint the same wherever both paint, but for the changes of the picture. */
static bool is_continuation(const Step *old, const Step *step)
{
    return old->level == step->level && old->alpha == step->alpha && old->color == step->color &&
           rect_equal(old->place, step->place) &&
           (old->picture_id == step->picture_id || old->picture_id == step->picture->base_id);
}

static Region compare_steps(const Step *old, const Step *step, bool restacked)
{
    Region damage = region_copy(&step->region);
    if (!old)
        return damage;
    region_add(&damage, &old->region);
    if (restacked || !is_continuation(old, step))
        return damage;

    g_auto(Region) kept = region_intersection(&old->region, &step->region);
    region_remove(&damage, &kept);
    if (old->picture_id != step->picture_id) {
        g_auto(Region) changes = step_changes(step);
        region_add(&damage, &changes);
    }
    return damage;
}

static Region compare_lists(GArray *before, GArray *after)
{
    g_autoptr(GHashTable) unmatched = g_hash_table_new(g_int64_hash, g_int64_equal);
    for (guint i = 0; i < before->len; i++) {
        Step *old = &g_array_index(before, Step, i);
        g_hash_table_insert(unmatched, &old->key, old);
    }

    Region damage = region_empty();
    const Step *frontmost = NULL; /* of the old steps matched so far */
    for (guint i = 0; i < after->len; i++) {
        const Step *step = &g_array_index(after, Step, i);
        const Step *old = g_hash_table_lookup(unmatched, &step->key);
        g_hash_table_remove(unmatched, &step->key);
        bool restacked = old && frontmost && old < frontmost;
        if (old && !restacked)
            frontmost = old;
        if (hides_screen(step))
            region_remove(&damage, &step->opaque);
        g_auto(Region) own = compare_steps(old, step, restacked);
        region_add(&damage, &own);
    }

    GHashTableIter iter;
    void *gone;
    g_hash_table_iter_init(&iter, unmatched);
    while (g_hash_table_iter_next(&iter, NULL, &gone))
        region_add(&damage, &((Step *)gone)->region);
    return damage;
}

Region frame_composer_advance(FrameComposer *composer, const Layer *root, gint64 now)
{
    g_autoptr(GArray) before = composer->steps;
    composer->steps =
        draw_list_build(root, composer->screen, letterbox(composer->screen, composer->frame), now);
    return before ? compare_lists(before, composer->steps)
                  : region_of_rect(rect_of_size(composer->frame));
}

static const Painter *painter_for(const RenderTarget *target)
{
    return target->graphics->is_generic ? &generic_painter : &pixman_painter;
}

static Color premultiply(guint32 color, double alpha)
{
    float opacity = (float)((color >> 24) / 255.0 * alpha);
    float scale = opacity / 255;
    return (Color){(color >> 16 & 0xff) * scale, (color >> 8 & 0xff) * scale,
                   (color & 0xff) * scale, opacity};
}

/* NULL if there is no memory for it. */
static RenderTarget *target_at(FrameComposer *composer, RenderTarget *screen, int level)
{
    if (level > 0 && !composer->levels[level])
        composer->levels[level] = render_target_new(screen->graphics, screen->size, true);
    return level > 0 ? composer->levels[level] : screen;
}

static void paint_step(FrameComposer *composer, RenderTarget *screen, const Step *step,
                       const Region *region, bool replace)
{
    const Painter *painter = painter_for(screen);
    RenderTarget *target =
        region_is_empty(region) ? NULL : target_at(composer, screen, step->level);
    if (!target)
        return;
    switch (step->kind) {
    case STEP_CLEAR:
        painter->fill(target, region, (Color){0}, true);
        break;
    case STEP_FILL:
        painter->fill(target, region, premultiply(step->color, step->alpha), replace);
        break;
    case STEP_SPRITE:
        painter->draw(target, region, step->sprite, step->place, step->alpha, replace);
        break;
    case STEP_MERGE:
        if (composer->levels[step->level + 1])
            painter->merge(target, region, composer->levels[step->level + 1], step->alpha);
        break;
    }
}

void frame_composer_paint(FrameComposer *composer, RenderTarget *target, const Region *region)
{
    const Painter *painter = painter_for(target);
    guint count = composer->steps->len;
    g_autofree Region *exposed = g_new(Region, count);
    g_auto(Region) uncovered = region_copy(region);
    int top_level = 0;
    for (guint i = count; i-- > 0;) {
        const Step *step = &g_array_index(composer->steps, Step, i);
        exposed[i] = region_intersection(&uncovered, &step->region);
        if (hides_screen(step))
            region_remove(&uncovered, &step->opaque);
        top_level = MAX(top_level, step->level);
    }

    painter->fill(target, &uncovered, (Color){.alpha = 1}, true);
    for (guint i = 0; i < count; i++) {
        const Step *step = &g_array_index(composer->steps, Step, i);
        g_auto(Region) blended = exposed[i];
        if (hides_screen(step)) {
            g_auto(Region) replaced = region_intersection(&blended, &step->opaque);
            region_remove(&blended, &replaced);
            paint_step(composer, target, step, &replaced, true);
        }
        paint_step(composer, target, step, &blended, false);
    }
    if (painter->finish)
        painter->finish(target->graphics);
    free_levels_above(composer, top_level);
}

bool frame_composer_read(RenderTarget *target, pixman_image_t *image)
{
    return painter_for(target)->read(target, image);
}
