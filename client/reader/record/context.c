#include "client/reader/record/context.h"

#include "proto/symbol.h"

tv_read_status tv_context_refuse(tv_context *context, const char *problem, tv_span text) {
    context->fault = (tv_fault){problem, tv_span_excerpt(text)};
    return TV_READ_BAD;
}

tv_read_status tv_context_name(tv_context *context, tv_span name, tv_parsed_row *record,
                               tv_error *error) {
    if (tv_symbols_find(&context->symbols, name, &record->symbol))
        return TV_READ_TICK;
    const char *fault = tv_symbol_fault(name.at, name.size);
    if (fault)
        return tv_context_refuse(context, fault, name);
    return tv_symbols_add(&context->symbols, name, &record->symbol) ? TV_READ_TICK
                                                                    : tv_read_out_of_memory(error);
}

void tv_remark(tv_context *context, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    tv_put_vformat(&context->remarks, format, arguments);
    va_end(arguments);
    tv_put_u8(&context->remarks, 0);
}

tv_read_status tv_status_of_flow(tv_flow flow) {
    if (flow == TV_FLOW_IDLE)
        return TV_READ_IDLE;
    return flow == TV_FLOW_END ? TV_READ_END : TV_READ_FAILED;
}

tv_read_status tv_read_out_of_memory(tv_error *error) {
    tv_error_set(error, TV_ERR_MEMORY, "out of memory");
    return TV_READ_FAILED;
}
