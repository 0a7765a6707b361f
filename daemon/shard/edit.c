#include "daemon/shard/edit.h"

#include "daemon/shard/comparison.h"
#include "proto/base/decimal.h"
#include "proto/base/format.h"
#include "proto/batch.h"
#include "proto/times.h"

#include <inttypes.h>
#include <string.h>

/* A few of a file's rows may have been refused when it was fed: so many, and one in so many. */
enum { REFUSED_ROWS = 10, ROWS_PER_REFUSED = 100 };

void tv_edit_free(tv_edit *edit) {
    tv_bytes_free(&edit->bars.bytes);
    tv_bytes_free(&edit->past.bytes);
    tv_bytes_free(&edit->remarks);
}

static bool are_same(const tv_kept_bar *a, const tv_kept_bar *b) {
    return a->first_ns == b->first_ns && a->ticks == b->ticks &&
           a->tick.time_ns == b->tick.time_ns &&
           tv_tick_fingerprint(&a->tick) == tv_tick_fingerprint(&b->tick);
}

static void widen(tv_bars_difference *difference, const tv_bar_list *list, size_t end) {
    if (difference->first == end)
        return;
    const int64_t from_ns = tv_bar_at(list, difference->first)->first_ns,
                  to_ns = tv_bar_at(list, end - 1)->tick.time_ns;
    difference->from_ns = from_ns < difference->from_ns ? from_ns : difference->from_ns;
    difference->to_ns = to_ns > difference->to_ns ? to_ns : difference->to_ns;
}

bool tv_bars_differ(const tv_bar_list *before, const tv_bar_list *after,
                    tv_bars_difference *difference) {
    size_t first = 0, old_end = tv_bar_count(before), end = tv_bar_count(after);
    while (first < old_end && first < end &&
           are_same(tv_bar_at(before, first), tv_bar_at(after, first)))
        first++;
    for (; first < old_end && first < end &&
           are_same(tv_bar_at(before, old_end - 1), tv_bar_at(after, end - 1));
         end--)
        old_end--;
    *difference = (tv_bars_difference){first, end, INT64_MAX, INT64_MIN};
    widen(difference, before, old_end);
    widen(difference, after, end);
    return first < old_end || first < end;
}

/* Adds those from one index to before the other, and gives how many ticks they hold. */
static uint64_t add_run(tv_bar_list *to, const tv_bar_list *from, size_t first, size_t end) {
    uint64_t ticks = 0;
    for (size_t i = first; i < end; i++) {
        ticks += tv_bar_at(from, i)->ticks;
        tv_bar_list_add(to, tv_bar_at(from, i));
    }
    return ticks;
}

static void interleave(tv_bar_list *list, const tv_bar_list *more) {
    tv_bar_list both = {.bytes.failed = list->bytes.failed || more->bytes.failed};
    size_t taken = 0;
    for (size_t i = 0; i < tv_bar_count(more); i++) {
        const size_t before = tv_bar_list_after(list, tv_bar_at(more, i)->first_ns);
        add_run(&both, list, taken, before);
        add_run(&both, more, i, i + 1);
        taken = before;
    }
    add_run(&both, list, taken, tv_bar_count(list));
    tv_bytes_free(&list->bytes);
    *list = both;
}

static void put_time(tv_bytes *out, int64_t time_ns) {
    char text[TV_NUMBER_SIZE];
    tv_format_rfc3339(text, time_ns);
    tv_put_format(out, "%.*s", strstr(text, "T00:00:00Z") ? 10 : TV_NUMBER_SIZE, text);
}

/* Ends a sentence that has been begun. */
static void end_remark(tv_edit *edit, const char *end) {
    tv_put_raw(&edit->remarks, end, strlen(end) + 1);
}

/* The index of the list's first bar that the base does not hold. */
static size_t first_after_base(const tv_edit *edit, const tv_bar_list *list) {
    return edit->has_base && edit->base_ns > INT64_MIN ? tv_bar_list_after(list, edit->base_ns - 1)
                                                       : 0;
}

static uint64_t count_new(const tv_bar_list *file, const tv_bar_list *kept) {
    uint64_t ticks = 0;
    for (size_t i = 0; i < tv_bar_count(file); i++) {
        const tv_kept_bar *bar = tv_bar_at(file, i);
        const size_t after = tv_bar_list_after(kept, bar->first_ns);
        ticks += after && are_same(bar, tv_bar_at(kept, after - 1)) ? 0 : bar->ticks;
    }
    return ticks;
}

static void scale(tv_tick *tick, double ratio) {
    switch (tick->kind) {
    case TV_TICK_PRICE:
        tick->price *= ratio;
        break;
    case TV_TICK_QUOTE:
        tick->quote.bid *= ratio;
        tick->quote.ask *= ratio;
        break;
    case TV_TICK_BAR:
        tick->bar.open *= ratio;
        tick->bar.high *= ratio;
        tick->bar.low *= ratio;
        tick->bar.close *= ratio;
        tick->bar.dividend *= (float)ratio;
        break;
    case TV_TICK_RETURN:
    case TV_TICK_OPTION:
        break;
    }
}

static bool is_adjusted_anew(const tv_edit *edit, const tv_comparison *comparison) {
    return comparison->ratio > 0 &&
           !tv_settings_filter_spec(tv_instrument_settings(edit->live))->absolute;
}

static void rescale_base(tv_edit *edit, const tv_comparison *comparison) {
    edit->changes = true;
    edit->base_ratio = comparison->ratio;
    tv_put_format(&edit->remarks, "the file's prices up to ");
    put_time(&edit->remarks, comparison->ratio_to_ns);
    tv_put_format(&edit->remarks, " are all %.6g times the kept ones", comparison->ratio);
    end_remark(edit, ", so it was adjusted anew: the kept past is rescaled to match");
}

/* Where the file has a bar, that is taken, so the result is that of feeding the file. */
static void rescale(tv_edit *edit, const tv_bar_list *file, const tv_comparison *comparison) {
    for (size_t i = 0; i < tv_bar_list_after(&edit->bars, comparison->ratio_to_ns); i++) {
        tv_kept_bar *bar = tv_bar_at(&edit->bars, i);
        const size_t after = tv_bar_list_after(file, bar->first_ns);
        const tv_kept_bar *own = after ? tv_bar_at(file, after - 1) : NULL;
        const bool has_own = own && own->first_ns == bar->first_ns && own->ticks == bar->ticks;
        if (has_own)
            *bar = *own;
        else
            scale(&bar->tick, comparison->ratio);
        edit->replaced += has_own ? bar->ticks : 0;
    }
    rescale_base(edit, comparison);
}

/* The first `count` of the file's bars have replaced the kept ones. If they were adjusted anew, the
 * past before them must follow, or the two would meet in a false jump. */
static void rescale_before(tv_edit *edit, const tv_correction *correction, size_t count) {
    const tv_kept_bar *file = tv_bar_at(&correction->covered, 0);
    const size_t before = tv_bar_list_after(&edit->bars, file->first_ns - 1);
    if (edit->drops_base || (!before && !edit->has_base))
        return;
    tv_bar_list unmatched = {0};
    const tv_comparison comparison =
        tv_compare_bars(file, count, edit->kept, correction->coverage.until_ns, &unmatched);
    tv_bytes_free(&unmatched.bytes);
    if (comparison.matched < comparison.unmatched || !is_adjusted_anew(edit, &comparison))
        return;
    for (size_t i = 0; i < before; i++)
        scale(&tv_bar_at(&edit->bars, i)->tick, comparison.ratio);
    rescale_base(edit, &comparison);
}

static void replace(tv_edit *edit, const tv_correction *correction) {
    const tv_bar_list *file = &correction->covered, *kept = edit->kept;
    const tv_instrument_facts live = tv_instrument_describe(edit->live);
    const size_t count = tv_bar_list_after(file, live.time_ns);
    if (!count)
        return;
    const int64_t from_ns = tv_bar_at(file, 0)->first_ns;
    const int64_t to_ns = correction->goes_on ? correction->coverage.until_ns
                                              : tv_bar_at(file, count - 1)->tick.time_ns;
    edit->drops_base = first_after_base(edit, file) > 0 || from_ns <= live.since_ns;
    edit->drops_base &= edit->has_base;
    if (edit->drops_base && to_ns < edit->base_ns) {
        edit->different = count;
        tv_put_format(&edit->remarks, "nothing was replaced, since no bars are kept from before ");
        put_time(&edit->remarks, edit->base_ns);
        end_remark(edit, ": give --replace a file that reaches that time");
        return;
    }
    if (edit->drops_base && from_ns > live.since_ns) {
        tv_put_format(&edit->remarks, "what it had learned from before ");
        put_time(&edit->remarks, from_ns);
        end_remark(edit, " is gone, since no bars were kept of that: feed the older rows too");
    }
    add_run(&edit->bars, kept, 0, edit->drops_base ? 0 : tv_bar_list_after(kept, from_ns - 1));
    add_run(&edit->bars, file, 0, count);
    add_run(&edit->bars, kept, tv_bar_list_after(kept, to_ns), tv_bar_count(kept));
    edit->changes = edit->drops_base || tv_bars_differ(kept, &edit->bars, &(tv_bars_difference){0});
    edit->replaced = edit->changes ? count_new(file, kept) : 0;
    rescale_before(edit, correction, count);
    const size_t gone = tv_bar_count(kept) - tv_bar_count(&edit->bars);
    if (tv_bar_count(kept) > tv_bar_count(&edit->bars)) {
        tv_put_format(&edit->remarks, "it has %zu bar(s) fewer than before", gone);
        end_remark(edit, "");
    }
}

#define IF_ADJUSTED "if it was adjusted anew, feed one that begins a week earlier instead"

static void put_examples(tv_edit *edit, const tv_comparison *comparison, size_t count) {
    for (size_t i = 0; i < count && i < TV_EXAMPLES; i++) {
        const tv_kept_bar *const *pair = comparison->examples[i];
        const double own = tv_kept_bar_value(pair[0]), kept = tv_kept_bar_value(pair[1]);
        tv_put_format(&edit->remarks, "%s", i ? "; " : "");
        put_time(&edit->remarks, pair[0]->tick.time_ns);
        if (own == kept)
            tv_put_format(&edit->remarks, " has another open, high or low");
        else
            tv_put_format(&edit->remarks, " has %.10g, and %.10g is kept", own, kept);
    }
}

static void report_differences(tv_edit *edit, const tv_comparison *comparison) {
    edit->different += comparison->differing;
    tv_put_format(&edit->remarks, "%zu row(s) differ from what is kept (", comparison->differing);
    put_examples(edit, comparison, comparison->differing);
    tv_put_format(&edit->remarks, "): if the file is right, feed it with --replace");
    end_remark(edit, comparison->is_too_short ? "; " IF_ADJUSTED : "");
}

static void report_revision(tv_edit *edit, const tv_comparison *comparison) {
    tv_put_format(&edit->remarks, "the file is taken to revise the last bar (");
    put_examples(edit, comparison, 1);
    end_remark(edit, "): " IF_ADJUSTED);
}

static bool is_more(uint64_t count, uint64_t than) {
    return count > than + than / ROWS_PER_REFUSED + REFUSED_ROWS;
}

static void report_finer(tv_edit *edit, size_t count) {
    edit->different += count;
    tv_put_format(&edit->remarks,
                  "the file is finer than what is kept, which lacks %zu of its rows", count);
    end_remark(edit, ": to put it in the place of that, feed it with --replace");
}

/* Adds to `fills` the bars of the covered time that are to go in. Gives how many others would. */
static uint64_t compare(tv_edit *edit, const tv_correction *correction, tv_bar_list *fills) {
    const tv_bar_list *file = &correction->covered;
    const size_t first = first_after_base(edit, file),
                 end = tv_bar_list_after(file, correction->coverage.until_ns);
    if (is_more(first, correction->coverage.ticks))
        report_finer(edit, first);
    if (first >= end || !tv_bar_count(edit->kept))
        return 0;
    const tv_comparison comparison = tv_compare_bars(
        tv_bar_at(file, first), end - first, edit->kept, correction->coverage.until_ns, fills);
    const bool agrees = comparison.matched >= comparison.unmatched;
    if (is_more(comparison.kept / 2, end - first))
        end_remark(edit, "the file is coarser than what is kept, so it was not compared with that");
    else if (!agrees && is_more(end - first, comparison.kept))
        report_finer(edit, comparison.unmatched);
    else if (is_adjusted_anew(edit, &comparison))
        rescale(edit, file, &comparison);
    else if (comparison.differing)
        report_differences(edit, &comparison);
    else if (comparison.is_revised_alone)
        report_revision(edit, &comparison);
    else if (!agrees) {
        edit->different += comparison.unmatched;
        tv_put_format(&edit->remarks, "%zu row(s) have other times than the kept ones",
                      comparison.unmatched);
        end_remark(edit, ": if the file is right, feed it with --replace");
    }
    if (!agrees || !correction->fills_holes)
        fills->bytes.size = 0;
    return agrees && !correction->fills_holes ? comparison.unmatched : 0;
}

/* Another sender may have filled some of it meanwhile. And once trades have been replayed as bars,
 * a hole reaches into the bar that ends it. Gives how many ticks are left out for being in holes.
 */
static uint64_t take_lacking(const tv_edit *edit, const tv_correction *correction,
                             tv_bar_list *fills) {
    const tv_coverage coverage = tv_instrument_coverage(edit->live);
    const tv_bar_list *lacking = &correction->lacking;
    tv_bar_list still = {0};
    uint64_t left_out = 0;
    for (size_t i = 0; i < tv_bar_count(lacking); i++) {
        const tv_kept_bar *bar = tv_bar_at(lacking, i);
        const size_t place = tv_coverage_place(&coverage, bar->first_ns),
                     after = tv_bar_list_after(edit->kept, bar->tick.time_ns);
        if (place >= TV_IN_COVERAGE ||
            (after && tv_bar_at(edit->kept, after - 1)->tick.time_ns >= bar->tick.time_ns))
            continue;
        if (place != TV_BEFORE_COVERAGE && correction->only_compares_holes)
            left_out += bar->ticks;
        else
            tv_bar_list_add(&still, bar);
    }
    interleave(fills, &still);
    tv_bytes_free(&still.bytes);
    return left_out;
}

static void report_merging(tv_edit *edit) {
    tv_put_format(&edit->remarks, "no bars are kept from before ");
    put_time(&edit->remarks, edit->base_ns);
    end_remark(edit, ", so the older rows were merged, which is near but not exact: --replace with "
                     "its whole past is exact");
}

static void fill(tv_edit *edit, const tv_correction *correction) {
    add_run(&edit->bars, edit->kept, 0, tv_bar_count(edit->kept));
    tv_bar_list fills = {0}, later = {0};
    uint64_t in_holes = compare(edit, correction, &fills);
    in_holes += take_lacking(edit, correction, &fills);
    edit->different += in_holes;
    if (in_holes) {
        tv_put_format(&edit->remarks, "%" PRIu64 " rows fall in holes among its ticks", in_holes);
        end_remark(edit, ": --backfill fills those");
    }
    const size_t first = first_after_base(edit, &fills);
    edit->backfilled = add_run(&edit->past, &fills, 0, first) +
                       add_run(&later, &fills, first, tv_bar_count(&fills));
    if (first)
        report_merging(edit);
    later.bytes.failed |= fills.bytes.failed;
    interleave(&edit->bars, &later);
    edit->changes |= edit->backfilled > 0;
    tv_bytes_free(&fills.bytes);
    tv_bytes_free(&later.bytes);
}

bool tv_edit_make(tv_edit *edit, const tv_correction *correction) {
    if (!correction) {
        add_run(&edit->bars, edit->kept, 0, tv_bar_count(edit->kept));
        edit->changes = true;
    } else if (correction->replaces) {
        replace(edit, correction);
    } else {
        fill(edit, correction);
    }
    return !edit->bars.bytes.failed && !edit->past.bytes.failed && !edit->remarks.failed;
}
