#include "proto/text/months.h"

#include "proto/text/span.h"

#include <string.h>

/* English, German, French, Spanish, Italian, Portuguese, Dutch, Nordic, Polish, Czech, Turkish,
 * Finnish and Russian, folded, with the forms that dates use. */
static const char *const months[] = {
    "jan january januar janner janvier enero gennaio janeiro januari styczen stycznia leden ledna "
    "ocak tammikuuta январь января",
    "feb february februar fevrier febrero febbraio fevereiro februari luty lutego unor unora subat "
    "helmikuuta февраль февраля",
    "mar march marz maerz mrz mars marzo marco maart mrt marts marzec marca brezen brezna mart "
    "maaliskuuta марта",
    "apr april avril abril aprile kwiecien kwietnia duben dubna nisan huhtikuuta апрель апреля",
    "may mai mayo maggio maio mei maj maja kveten kvetna mayis toukokuuta маи мая",
    "jun june juni juin junio giugno junho czerwiec czerwca cerven cervna haziran kesakuuta июнь "
    "июня",
    "jul july juli juillet julio luglio julho lipiec lipca cervenec cervence temmuz heinakuuta "
    "июль июля",
    "aug august aout agosto augustus augusti sierpien sierpnia srpen srpna agustos elokuuta "
    "августа",
    "sep september septembre septiembre settembre setembro wrzesien wrzesnia zari eylul syyskuuta "
    "сентябрь сентября",
    "oct october oktober octobre octubre ottobre outubro pazdziernika rijen rijna ekim lokakuuta "
    "октябрь октября",
    "nov november novembre noviembre novembro listopada listopadu kasim marraskuuta ноябрь ноября",
    "dec december dezember decembre diciembre dicembre dezembro desember grudzien grudnia prosinec "
    "prosince aralik joulukuuta декабрь декабря",
};

static const char weekdays[] =
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag "
    "freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes "
    "miercoles jueves viernes sabado domingo lunedi martedi mercoledi giovedi venerdi sabato "
    "domenica segunda terca quarta quinta sexta feira maandag dinsdag woensdag donderdag vrijdag "
    "zaterdag zondag mandag tisdag tirsdag onsdag torsdag fredag lordag sondag";
static const char links[] = "t d st nd rd th er o º of at de del den um a kl r г 年 月 日 년 월 일";

static bool begins_one_of(const char *word, const char *list) {
    for (const char *at = list; (at = strstr(at, word)); at++)
        if (at == list || at[-1] == ' ')
            return true;
    return false;
}

int tv_month_named(const char *word) {
    const size_t size = strlen(word);
    if (size < 3)
        return 0;
    for (int month = 0; month < 12 && size == 3; month++)
        if (memcmp(word, months[month], 3) == 0)
            return month + 1;
    int found = 0, matches = 0;
    for (int month = 0; month < 12; month++) {
        if (tv_word_in(word, months[month]))
            return month + 1;
        if (begins_one_of(word, months[month])) {
            found = month + 1;
            matches++;
        }
    }
    return matches == 1 ? found : 0;
}

bool tv_is_date_filler(const char *word) {
    return tv_word_in(word, links) || (strlen(word) >= 2 && begins_one_of(word, weekdays));
}
