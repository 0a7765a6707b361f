#include "daemon/instrument/spread.h"

#include "daemon/instrument/bounds.h"
#include "daemon/instrument/units.h"

/* A step of this ratio toward each width settles at their median, and follows a market that has
 * really widened tenfold within some seventy quotes. */
#define TRACKING_STEP (33.0 / 32.0)
#define ABSURD_WIDTHS 10.0
#define ERROR_MEMORY_S TV_DAY_S

double tv_spread_weigh(tv_spread *spread, double width, double error, double gap_s) {
    if (gap_s > 0 && spread->usual > 0) {
        spread->seen_s = tv_min(spread->seen_s + gap_s, ERROR_MEMORY_S);
        spread->error_variance +=
            (spread->standing - spread->error_variance) * tv_min(gap_s / spread->seen_s, 1);
        if (spread->error_variance < 1e-200)
            spread->error_variance = 0; /* short of the denormals */
    }
    double widths = 1;
    if (width > 0) {
        if (spread->usual == 0)
            spread->usual = width;
        widths = width / spread->usual;
        spread->usual *= widths > 1 ? TRACKING_STEP : 1 / TRACKING_STEP;
    }
    const bool absurd = widths > ABSURD_WIDTHS;
    spread->wide_run = absurd ? spread->wide_run + 1 : 0;
    /* One such quote is a slip. Two running are the price that the feed's readers see. */
    spread->standing = spread->wide_run >= 2 ? error * error : 0;
    return absurd ? 0 : 2 / (1 + widths * widths);
}
