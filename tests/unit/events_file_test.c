#include "proto/base/array.h"
#include "proto/table/events_file.h"
#include "tests/unit/check.h"

#include <stdio.h>
#include <string.h>

#define HEAD "symbol,date,when,event,value\n"

/* The rows as "pattern seconds when type name value;", then the remarks; or else the error. */
static const char *read_text(const char *text) {
    static const char whens[] = "?bax", types[] = "nsdrm";
    static char out[1024];
    tv_events *events = tv_events_create();
    tv_bytes remarks = {0};
    tv_error error;
    int size = 0;
    out[0] = '\0';
    if (!tv_events_read_bytes(events, text, strlen(text), "f", &remarks, &error) ||
        !tv_events_seal(events, &error)) {
        snprintf(out, sizeof out, "%s", error.message);
    } else {
        for (size_t i = 0; i < tv_events_list_count(events); i++) {
            const tv_event_list *list = tv_events_list_at(events, i);
            for (const tv_event_row *row = list->rows; row < list->rows + list->count; row++)
                size += snprintf(out + size, sizeof out - (size_t)size, "%s %jd %c %c %s %g;",
                                 list->pattern, (intmax_t)(row->time_ns / 1000000000),
                                 whens[row->when], types[row->type], row->name, row->value);
        }
        if (remarks.size)
            snprintf(out + size, sizeof out - (size_t)size, "%s", (const char *)remarks.data);
    }
    tv_bytes_free(&remarks);
    tv_events_release(events);
    return out;
}

/* 1713916800 is 2024-04-24. */
static void spellings_give_their_rows(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {HEAD "A,2024-04-24,after,earnings,\n", "A 1713916800 a n earnings 0;"},
        {"My list\n\nTicker;Ex-Date;Type;Amount\n;;;\nA;24.04.2024;Dividends;0,205\n",
         "A 1713916800 ? d  0.205;"},
        {"Symbol\tEarnings Date\tTime\nA\t4/24/2024\tpre-market\n", "A 1713916800 b n earnings 0;"},
        {HEAD "A,1713916800,AMC,earnings,6%\n", "A 1713916800 a n earnings 0.06;"},
        {HEAD "A,2024-04-24 16:05,after close,earnings,0.06\n", "A 1713916800 a n earnings 0.06;"},
        {HEAD "A,20240424,,Stock Split,4-for-1\n", "A 1713916800 ? s  4;"},
        {HEAD "A,24 Apr 2024,,split,03:02:00\n", "A 1713916800 ? s  1.5;"},
        {HEAD "A*,2024-04-24,,reverse split,1/10\n", "A* 1713916800 ? s  0.1;"},
        {HEAD "A,2024-04-24,,roll,\n" HEAD "B,2024-04-24,,Move\n",
         "A 1713916800 ? r  0;B 1713916800 ? m  0;"},
        {"Date,Dividends,Stock Splits\n2024-04-24 00:00:00-04:00,0.0,4.0\n",
         "* 1713916800 ? s  4;"},
        {"time,event\n1713916800,payrolls\n2024-04-24T14:00:00-04:00,FOMC\n",
         "* 1713916800 x n payrolls 0;* 1713981600 x n FOMC 0;"},
        {"date,time,event,timezone\n2024-04-24,2:00 PM,FOMC,America/New_York\n",
         "* 1713981600 x n FOMC 0;"},
        {"date,time,event\n2024-04-24,18:00,poll\n",
         "* 1713981600 x n poll 0;f: 1 time(s) carry no zone, and are taken as UTC; if they are "
         "local, add a column timezone with names such as America/New_York"},
        {HEAD "A,2024-04-24,move,\n", "A 1713916800 ? m  0;"},
        {"Earnings Date;Ticker\nA,2024-04-24,move,\n", "A 1713916800 ? m  0;"},
        {HEAD "A,2024-04-24,,Q1 2024 Earnings Call,\nA,2024-04-24,amc,Results,\n",
         "A 1713916800 a n earnings 0;"},
        {HEAD "A,2024-04-24,,trial results,\n", "A 1713916800 ? n trial results 0;"},
        {HEAD ",2024-04-24,,Hourly Earnings,\n", "* 1713916800 ? n Hourly Earnings 0;"},
        {HEAD "A,2024-04-24,,earnings,0.72\n",
         "A 1713916800 ? n earnings 0.72;f: 1 value(s) of news are taken as a move of over 25%; if "
         "they are something else, such as earnings a share, leave them empty"},
        {"date,event\n01/05/2024,a\n24/04/2024,a\n", "* 1713916800 ? n a 0;* 1714521600 ? n a 0;"},
        {"firm,date,event\nA,2024-04-24,a\n",
         "* 1713916800 ? n a 0;f: columns not used: \"firm\"; none is named symbol, so each event "
         "is for every symbol"},
    };
    for (size_t i = 0; i < TV_COUNT(cases); i++)
        assert_string_equal(read_text(cases[i][0]), cases[i][1]);
}

static void a_doubt_fails_the_file_with_its_cause(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"", "it is empty"},
        {"A,2024-04-24,split,4\n", "no line names its columns"},
        {"symbol,date\nA,2024-04-24\n", "add one named event"},
        {HEAD "\nA,2024-04-24,,split,\n", "f, line 3: the value is missing"},
        {HEAD "A,2024-04-24,,split,-2\n", "a split needs"},
        {HEAD "A,2024-04-24,,reverse split,10\n", "1:10 for a reverse"},
        {HEAD "A,2024-04-24,,dividend,2%\n", "cash a share"},
        {HEAD "A,2024-04-24,,dividend,0,25\n", "more cells"},
        {HEAD "A,2024-04-24,,earnings,6\n", "as in 6% or 0.06"},
        {HEAD "A,2024-04-24,,spilt,2\n", "could be a split"},
        {HEAD "A,2024-04-24,,divident,0.2\n", "could be a dividend"},
        {HEAD "A,2024-04-24,,stock dividend,0.05\n", "could be a dividend"},
        {HEAD ",2024-04-24,,split,2\n", "names no symbol"},
        {HEAD "A,2024-01-24,,earnings,\n,2024-04-24,,earnings,\n", "line 3: it names no symbol"},
        {HEAD "A,2024-04-24,,,\n", "names no event"},
        {HEAD "A,2024-04-24,noonish,a,\n", "no time of day"},
        {HEAD "A,2024-04-24,14:00 ET,a,\n", "no one offset"},
        {HEAD "A,2024-02-30,,a,\n", "not a date"},
        {HEAD "A,45406,,a,\n", "not a date"},
        {HEAD "A,01/05/2024,,a,\n", "the day or the month"},
        {HEAD "A,24/04/2024,,a,\nA,04/25/2024,,a,\n", "line 3"},
        {"date;event;value\n2024-04-24;dividend;1.250\n", "could group thousands"},
    };
    for (size_t i = 0; i < TV_COUNT(cases); i++)
        if (!strstr(read_text(cases[i][0]), cases[i][1]))
            fail_msg("%s gave %s", cases[i][0], read_text(cases[i][0]));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spellings_give_their_rows),
        cmocka_unit_test(a_doubt_fails_the_file_with_its_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
