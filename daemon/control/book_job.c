#include "daemon/control/book_job.h"

#include "daemon/config/portfolios.h"
#include "daemon/control/panel_moves.h"
#include "proto/base/json.h"
#include "proto/json_tree.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool read_file(const char *path, tv_positions *positions, char *remark, tv_error *error) {
    tv_positions_file file = {0};
    const bool ok = !path || tv_positions_read(&file, path, true, error);
    *positions = file.positions;
    if (remark)
        memcpy(remark, file.remark, sizeof file.remark);
    return ok;
}

/* Nothing that befalls the record may stop the answer. One that is damaged begins again. */
static void load_record(tv_book_job *job) {
    job->record = tv_stored_record_load(&job->stored, job->panel.core, &job->record_error);
    if (!job->record && job->record_error.code == TV_ERR_CORRUPT && job->stored.saved.size)
        job->record = tv_book_record_create();
}

static void open_book(tv_panel_job *panel) {
    tv_book_job *job = TV_OWNER(panel, tv_book_job, panel);
    tv_book_request *request = &job->request;
    if (!read_file(job->path, &request->positions, job->remark, &panel->error) ||
        !read_file(job->add_path, &request->trades, NULL, &panel->error) ||
        !tv_book_request_read(request, job->members, &panel->error))
        return;
    if (job->path && !job->other_money && !panel->read_only)
        load_record(job);
    if (!(job->book = tv_book_create(request, job->record, &panel->spec, &panel->error)))
        return;
    panel->panel = tv_book_panel(job->book);
    if (request->replay.from_ns != request->replay.to_ns)
        tv_panel_moves_ask(&panel->question, job->book, &request->replay);
}

static bool gives(const json_t *members, const char *name) {
    const json_t *value = json_object_get(members, name);
    return value && !json_is_null(value);
}

static bool take_section(tv_book_job *job, const char *name, const json_t *asked, tv_error *error) {
    const tv_options *options = tv_config_find_portfolio(job->panel.core->config, name, error);
    if (!options)
        return false;
    const char *add = gives(asked, "add") ? NULL : options->portfolio.add;
    job->limit = options->portfolio.var_above;
    job->other_horizon = gives(asked, "horizon");
    job->other_money = gives(asked, "currency") || gives(asked, "rate");
    job->members = tv_portfolio_members(options);
    if (gives(asked, "shock") || gives(asked, "replay")) {
        json_object_del(job->members, "shock");
        json_object_del(job->members, "replay");
    }
    tv_stored_record_find(&job->stored, job->panel.core, name);
    return ((job->path = strdup(options->portfolio.positions)) &&
            (!add || (job->add_path = strdup(add)))) ||
           TV_FAIL_MEMORY(error);
}

bool tv_book_job_prepare(tv_book_job *job, const char *name, json_t *members, tv_error *error) {
    job->panel.prepare = open_book;
    if (!name)
        job->members = json_object();
    else if (!take_section(job, name, members, error))
        return false;
    bool ok = job->members;
    const char *member;
    json_t *value;
    json_object_foreach(members, member, value) {
        ok = ok && (json_is_null(value) || json_object_set(job->members, member, value) == 0);
    }
    return ok || TV_FAIL_MEMORY(error);
}

void tv_book_job_free(tv_book_job *job) {
    job->panel.panel = NULL; /* it is the book's */
    tv_panel_job_free(&job->panel);
    tv_book_destroy(job->book);
    tv_book_record_destroy(job->record);
    tv_book_request_free(&job->request);
    tv_bytes_free(&job->stored.saved);
    json_decref(job->members);
    free(job->path);
    free(job->add_path);
}

bool tv_book_job_sum(tv_book_job *job, uint32_t *sum) {
    tv_bytes inputs = {0};
    tv_put_f64(&inputs, job->limit);
    tv_put_u8(&inputs, job->record != NULL);
    tv_put_json_tree(&inputs, job->members);
    tv_put_positions(&inputs, "positions", &job->request.positions);
    tv_put_position_remarks(&inputs, &job->request.positions);
    tv_put_positions(&inputs, "add", &job->request.trades);
    if (job->panel.reply.size)
        tv_put_raw(&inputs, job->panel.reply.data, job->panel.reply.size);
    for (size_t i = 0; i < tv_panel_describe(job->panel.panel)->count; i++)
        tv_panel_save(job->panel.panel, i, &inputs);
    *sum = tv_crc32(inputs.data, inputs.size);
    const bool ok = !inputs.failed || TV_FAIL_MEMORY(&job->panel.error);
    tv_bytes_free(&inputs);
    return ok;
}

bool tv_book_job_assess(tv_book_job *job) {
    tv_error *error = &job->panel.error;
    if ((job->panel.reply.size && !tv_panel_moves_load(job->book, &job->panel.reply, error)) ||
        !tv_book_assess(job->book, error))
        return false;
    if (job->record && job->other_horizon)
        tv_book_record_show(job->record, job->book);
    else if (job->record && !tv_book_record_add(job->record, job->book))
        return TV_FAIL_MEMORY(error);
    return true;
}

void tv_put_book_job(tv_bytes *out, const tv_book_job *job) {
    const bool answered = job->panel.error.code == TV_OK;
    if (answered)
        tv_put_book_members(out, job->book);
    else if (job->book && tv_book_facts(job->book))
        tv_put_symbol_conditions(out, tv_book_facts(job->book));
    if (!*job->stored.name)
        return;
    const bool applies = job->limit > 0 && !job->other_horizon && !job->other_money;
    tv_member_number(out, "limit", applies ? job->limit : NAN);
    if (applies && answered)
        tv_member_flag(out, "over_limit",
                       -tv_book_risk(job->book)->forecasts[0].tails[0].quantile > job->limit);
    else
        tv_member_number(out, "over_limit", NAN);
}
