#include "daemon/estimator/embed/failure.h"

static _Thread_local tv_error latest;

const char *tickvol_estimator_error(void) {
    return latest.message;
}

tickvol_estimator_status tv_embed_fail(tickvol_estimator_status status, const char *message) {
    tv_error_set(&latest, TV_ERR_INVALID, "%s", message);
    return status;
}

tickvol_estimator_status tv_embed_fail_memory(void) {
    return tv_embed_fail(TICKVOL_ESTIMATOR_NO_MEMORY, "out of memory");
}

tickvol_estimator_status tv_embed_fail_with(const tv_error *error) {
    switch (error->code) {
    case TV_ERR_MEMORY:
        return tv_embed_fail_memory();
    case TV_ERR_CORRUPT:
        return tv_embed_fail(TICKVOL_ESTIMATOR_DAMAGED, error->message);
    case TV_ERR_VERSION:
        return tv_embed_fail(TICKVOL_ESTIMATOR_TOO_NEW, error->message);
    default:
        return tv_embed_fail(TICKVOL_ESTIMATOR_INVALID, error->message);
    }
}
