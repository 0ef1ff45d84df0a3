#include "compositor-glue/paint/draw-list.h"

#include <math.h>

enum {
    BLEND_SHADES = 12, /* across a wipe's blended border */
    FILTER_REACH = 4,  /* how many pixels away scaling can carry a colour */
};

/* The low half of a step's key. */
enum {
    PART_BACKGROUND,
    PART_BORDER,
    PART_TRANSITION_COLOR,
    PART_OPACITY_GROUP = 0x100,
    PART_TRANSITION_GROUP = 0x200,
    PART_SPRITES = 0x300,
    PART_COUNT = 0x400,
};

/* A layer on its way into the list. Rectangles are in the pixels of the target. */
typedef struct {
    GArray *steps;
    gint64 now;
    const Layer *layer;
    Look look;
    Mapping parent_space;
    Rect box;
    Rect outer, inner; /* the edges of the border */
} Drawing;

static void add_children(GArray *steps, const Layer *layer, Mapping space, const Region *clip,
                         gint64 now);

static void step_clear(void *data)
{
    Step *step = data;
    pixman_region32_fini(&step->region);
    pixman_region32_fini(&step->opaque);
}

static Step *step_at(const Drawing *drawing, guint index)
{
    return &g_array_index(drawing->steps, Step, index);
}

static Step make_step(const Drawing *drawing, guint part, StepKind kind, const Region *region,
                      double alpha)
{
    return (Step){
        .key = (guint64)drawing->layer->id << 32 | part,
        .kind = kind,
        .region = region_copy(region),
        .opaque = region_empty(),
        .alpha = alpha,
    };
}

static void add_fill(const Drawing *drawing, guint part, const Region *region, guint32 color,
                     double alpha)
{
    if (color >> 24 == 0 || alpha <= 0 || region_is_empty(region))
        return;
    Step step = make_step(drawing, part, STEP_FILL, region, alpha);
    step.color = color;
    if (color >> 24 == 0xff)
        region_add(&step.opaque, region);
    g_array_append_val(drawing->steps, step);
}

/* Moves the steps from `first` on to the next level's target, for merges to bring back. */
static void lift_group(const Drawing *drawing, guint first, guint part, const Region *region)
{
    Step clear = make_step(drawing, part, STEP_CLEAR, region, 1);
    g_array_insert_val(drawing->steps, first, clear);
    for (guint i = first; i < drawing->steps->len; i++)
        step_at(drawing, i)->level++;
}

static void add_merge(const Drawing *drawing, guint part, const Region *region, double alpha)
{
    Step merge = make_step(drawing, part, STEP_MERGE, region, alpha);
    g_array_append_val(drawing->steps, merge);
}

/* Makes the steps from `first` on translucent as one. Only those that overlap need a target. */
static void fade_group(const Drawing *drawing, guint first, guint part, double alpha)
{
    if (alpha >= 1)
        return;
    g_auto(Region) covered = region_empty();
    bool overlap = false;
    for (guint i = first; i < drawing->steps->len; i++) {
        if (step_at(drawing, i)->level > 0)
            continue;
        g_auto(Region) shared = region_intersection(&covered, &step_at(drawing, i)->region);
        overlap = overlap || !region_is_empty(&shared);
        region_add(&covered, &step_at(drawing, i)->region);
    }
    if (overlap) {
        lift_group(drawing, first, part, &covered);
        add_merge(drawing, part + 1, &covered, alpha);
        return;
    }
    for (guint i = first; i < drawing->steps->len; i++)
        if (step_at(drawing, i)->level == 0)
            step_at(drawing, i)->alpha *= alpha;
}

/* Where the whole picture goes, by H.761 table 7-12. */
static Rect fit_picture(const Drawing *drawing, Size picture)
{
    Box box = drawing->look.box;
    double across = (double)box.width / picture.width;
    double down = (double)box.height / picture.height;
    double scale = 1;
    switch (drawing->layer->state.fit) {
    case FIT_FILL:
        return drawing->box;
    case FIT_HIDDEN:
        break;
    case FIT_MEET:
        scale = MIN(across, down);
        break;
    case FIT_MEET_BEST:
        scale = MIN(MIN(across, down), 1);
        break;
    case FIT_SLICE:
        scale = MAX(across, down);
        break;
    }
    Rect fitted =
        rect_at(box.x, box.y, MAX(picture.width * scale, 1), MAX(picture.height * scale, 1));
    return rect_round(rect_map(fitted, drawing->parent_space));
}

/* Takes a region of the picture to the target, grown or shrunk by what scaling may blur. */
static Region map_from_picture(const Step *step, const Region *region, int direction)
{
    Mapping pixels = mapping_between(step->sprite->crop, step->place);
    double margin = pixels.scale_x == 1 && pixels.scale_y == 1
                        ? 0
                        : FILTER_REACH + MAX(pixels.scale_x, pixels.scale_y);
    g_auto(Region) mapped =
        region_map(region, mapping_between(step->sprite->place, step->place), margin * direction);
    return region_intersection(&mapped, &step->region);
}

Region step_changes(const Step *step)
{
    return map_from_picture(step, &step->picture->changes, +1);
}

static Region opaque_part(const Step *step)
{
    g_auto(Region) whole = region_of_rect(step->sprite->place);
    return pixman_region32_equal(&whole, &step->sprite->opaque)
               ? region_copy(&step->region)
               : map_from_picture(step, &step->sprite->opaque, -1);
}

/* Returns the region that the picture hides. */
static Region add_picture(const Drawing *drawing, Picture *picture, const Region *clip)
{
    Region hidden = region_empty();
    Rect fitted = fit_picture(drawing, picture->size);
    Mapping mapping = mapping_between(rect_of_size(picture->size), fitted);
    g_auto(Region) inside = region_within(clip, fitted);
    picture->drawn = true;
    for (guint i = 0; i < picture->sprites->len; i++) {
        Sprite *sprite = &g_array_index(picture->sprites, Sprite, i);
        Rect place = rect_round(rect_map(sprite->place, mapping));
        g_auto(Region) region = region_within(&inside, place);
        if (region_is_empty(&region))
            continue;
        Step step = make_step(drawing, PART_SPRITES + i, STEP_SPRITE, &region, 1);
        step.picture_id = picture->id;
        step.picture = picture;
        step.sprite = sprite;
        step.place = place;
        region_replace(&step.opaque, opaque_part(&step));
        region_add(&hidden, &step.opaque);
        g_array_append_val(drawing->steps, step);
    }
    return hidden;
}

static Mapping inner_space(const Drawing *drawing)
{
    Size space = drawing->layer->state.space;
    if (space.width > 0 && space.height > 0)
        return mapping_between(rect_of_size(space), drawing->box);
    return mapping_between(rect_at(0, 0, drawing->look.box.width, drawing->look.box.height),
                           drawing->box);
}

/* The steps get keys of their own, since another layer may show the same output. */
static void add_view(const Drawing *drawing, const Layer *output, const Region *clip)
{
    guint first = drawing->steps->len;
    add_children(drawing->steps, output,
                 mapping_between(rect_of_size(layer_output_size(output)), drawing->box), clip,
                 drawing->now);
    for (guint i = first; i < drawing->steps->len; i++)
        step_at(drawing, i)->key ^= (guint32)(drawing->layer->id * PART_COUNT);
}

static void add_content(const Drawing *drawing, const Region *clip)
{
    const Layer *layer = drawing->layer;
    g_auto(Region) inside = region_within(clip, drawing->box);
    if (drawing->look.opacity <= 0 || region_is_empty(&inside))
        return;

    guint first = drawing->steps->len;
    add_fill(drawing, PART_BACKGROUND, &inside, drawing->look.background, 1);
    bool has_background = drawing->steps->len > first;
    if (layer->picture) {
        g_auto(Region) hidden = add_picture(drawing, layer->picture, &inside);
        /* So that opaque video over a background needs no target to be translucent. */
        if (has_background) {
            region_remove(&step_at(drawing, first)->region, &hidden);
            region_remove(&step_at(drawing, first)->opaque, &hidden);
        }
    }
    if (layer->viewed)
        add_view(drawing, layer->viewed, &inside);
    add_children(drawing->steps, layer, inner_space(drawing), &inside, drawing->now);
    fade_group(drawing, first, PART_OPACITY_GROUP, drawing->look.opacity);
}

static void add_body(const Drawing *drawing, const Region *clip)
{
    add_content(drawing, clip);
    g_auto(Region) border = region_within(clip, drawing->outer);
    g_auto(Region) hole = region_of_rect(drawing->inner);
    region_remove(&border, &hole);
    add_fill(drawing, PART_BORDER, &border, drawing->look.border_color, 1);
}

/* `shown` with its edge moved outwards, or inwards, but for where it lies along that of `all`. */
static Region move_edge(const Region *shown, const Region *all, double distance)
{
    distance = floor(distance + 0.5);
    if (distance >= 0)
        return region_grow(shown, distance);
    g_auto(Region) rest = region_difference(all, shown);
    g_auto(Region) grown = region_grow(&rest, -distance);
    return region_difference(all, &grown);
}

static void add_blended_wipe(const Drawing *drawing, const Region *shown, const Region *all,
                             const Region *clip, double band)
{
    g_auto(Region) reach = move_edge(shown, all, band / 2);
    g_auto(Region) left = region_intersection(&reach, clip);
    guint first = drawing->steps->len;
    add_body(drawing, &left);
    lift_group(drawing, first, PART_TRANSITION_GROUP, &left);

    int shades = (int)MIN(band, BLEND_SHADES);
    for (int shade = 0; shade <= shades; shade++) {
        g_auto(Region) edge = move_edge(shown, all, band * shade / shades - band / 2);
        g_auto(Region) ring = region_intersection(&edge, &left);
        region_remove(&left, &ring);
        add_merge(drawing, PART_TRANSITION_GROUP + 1 + shade, &ring, 1 - shade / (shades + 1.0));
    }
}

static void add_wipe(const Drawing *drawing, const Transition *transition, double progress,
                     const Region *clip)
{
    Rect bounds = rect_of_box(clip->extents);
    g_auto(Region) all = region_of_rect(bounds);
    g_auto(Region) shown = wipe_swept(&transition->wipe, progress, drawing->outer, bounds);
    if (transition->out)
        region_replace(&shown, region_difference(&all, &shown));

    double band = ceil(MIN(transition->border_width * drawing->parent_space.scale_x, 2 * MAX_SIDE));
    bool has_band = band > 0 && progress > 0 && progress < 1;
    if (has_band && transition->border_blend) {
        add_blended_wipe(drawing, &shown, &all, clip, band);
        return;
    }
    g_auto(Region) visible = region_intersection(&shown, clip);
    add_body(drawing, &visible);
    if (has_band) {
        g_auto(Region) outside = move_edge(&shown, &all, band / 2);
        g_auto(Region) inside = move_edge(&shown, &all, -band / 2);
        region_remove(&outside, &inside);
        g_auto(Region) edge = region_intersection(&outside, clip);
        add_fill(drawing, PART_TRANSITION_COLOR, &edge, transition->border_color, 1);
    }
}

/*
 * A fade runs from what is behind the layer to the layer, or the other way if it is `out`. The
 * colour takes the place of where it ends, for fadeToColor, or of where it starts.
 */
static void add_transition(const Drawing *drawing, const Transition *transition, const Region *clip)
{
    double progress = transition_progress(transition, drawing->now);
    double alpha = transition->out ? 1 - progress : progress;
    double tint = 0;
    switch (transition->effect) {
    case EFFECT_WIPE:
        add_wipe(drawing, transition, progress, clip);
        return;
    case EFFECT_CROSSFADE:
        break;
    case EFFECT_FADE_TO_COLOR:
        alpha = transition->out || progress == 1;
        tint = transition->out || progress < 1 ? progress : 0;
        break;
    case EFFECT_FADE_FROM_COLOR:
        alpha = !transition->out;
        tint = 1 - progress;
        break;
    }
    guint first = drawing->steps->len;
    if (alpha > 0)
        add_body(drawing, clip);
    fade_group(drawing, first, PART_TRANSITION_GROUP, alpha);
    add_fill(drawing, PART_TRANSITION_COLOR, clip, transition->color, tint);
}

/* However far it is scaled down, a border is a pixel wide. */
static double scale_border(int width, double scale)
{
    return width == 0 ? 0 : copysign(MAX(round(fabs(width * scale)), 1), width);
}

static void add_layer(GArray *steps, const Layer *layer, Mapping space, const Region *clip,
                      gint64 now)
{
    Look look = layer_state_look(&layer->state, now);
    Rect box = rect_round(
        rect_map(rect_at(look.box.x, look.box.y, look.box.width, look.box.height), space));
    if (rect_is_empty(box))
        return;
    Rect edge = rect_grow(box, scale_border(look.border_width, space.scale_x),
                          scale_border(look.border_width, space.scale_y));
    bool outside = look.border_width > 0;
    Drawing drawing = {
        steps, now, layer, look, space, box, outside ? edge : box, outside ? box : edge};

    g_auto(Region) within = region_within(clip, drawing.outer);
    if (region_is_empty(&within))
        return;
    if (layer->state.transition.timing.id)
        add_transition(&drawing, &layer->state.transition, &within);
    else
        add_body(&drawing, &within);
}

static void add_children(GArray *steps, const Layer *layer, Mapping space, const Region *clip,
                         gint64 now)
{
    for (guint i = 0; layer->children && i < layer->children->len; i++)
        add_layer(steps, layer->children->pdata[i], space, clip, now);
}

GArray *draw_list_build(const Layer *root, Size size, Rect place, gint64 now)
{
    GArray *steps = g_array_new(false, false, sizeof(Step));
    g_array_set_clear_func(steps, step_clear);
    g_auto(Region) screen = region_of_rect(place);
    add_children(steps, root, mapping_between(rect_of_size(size), place), &screen, now);
    return steps;
}
