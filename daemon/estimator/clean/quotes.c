#include "daemon/estimator/clean/quotes.h"

#include "daemon/estimator/base/units.h"
#include "proto/base/bounds.h"

/* A step of this ratio toward each width settles at their median, and follows a market that has
 * really widened tenfold within some seventy quotes. */
#define TRACKING_STEP (33.0 / 32.0)
#define ABSURD_WIDTHS 10.0
#define ERROR_MEMORY_S TV_DAY_S

double tv_quotes_weigh(tv_quotes *quotes, double width, double error, double gap_s) {
    if (gap_s > 0 && quotes->usual > 0) {
        quotes->seen_s = tv_lesser(quotes->seen_s + gap_s, ERROR_MEMORY_S);
        quotes->error_variance +=
            (quotes->standing - quotes->error_variance) * tv_lesser(gap_s / quotes->seen_s, 1);
        if (quotes->error_variance < 1e-200)
            quotes->error_variance = 0; /* short of the denormals */
    }
    double widths = 1;
    if (width > 0) {
        if (quotes->usual == 0)
            quotes->usual = width;
        widths = width / quotes->usual;
        quotes->usual *= widths > 1 ? TRACKING_STEP : 1 / TRACKING_STEP;
    }
    const bool absurd = widths > ABSURD_WIDTHS;
    quotes->wide_run = absurd ? quotes->wide_run + 1 : 0;
    /* One such quote is a slip. Two running are the price that the feed's readers see. */
    quotes->standing = quotes->wide_run >= 2 ? error * error : 0;
    return absurd ? 0 : 2 / (1 + widths * widths);
}
