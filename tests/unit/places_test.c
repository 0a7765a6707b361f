#include "proto/places.h"
#include "tests/unit/check.h"

#include <stdlib.h>
#include <string.h>

static char place[TV_PLACE_SIZE];

static const char *store(void) {
    return tv_default_store_path(place, NULL) ? place : "none";
}

static const char *control(size_t index) {
    return tv_control_candidate(index, place) ? place : "none";
}

static void the_store_follows_systemd_then_xdg(void **state) {
    (void)state;
    clearenv();
    assert_string_equal(store(), "none");
    setenv("HOME", "/home/u", 1);
    setenv("XDG_STATE_HOME", "relative", 1);
    assert_string_equal(store(), "/home/u/.local/state/tickvol/tickvol.db");
    setenv("XDG_STATE_HOME", "/state", 1);
    assert_string_equal(store(), "/state/tickvol/tickvol.db");
    setenv("STATE_DIRECTORY", "/var/lib/tickvol:/var/lib/other", 1);
    assert_string_equal(store(), "/var/lib/tickvol/tickvol.db");
}

static void a_users_daemon_comes_before_the_systems(void **state) {
    (void)state;
    clearenv();
    setenv("XDG_RUNTIME_DIR", "/run/user/7", 1);
    assert_string_equal(control(0), "ipc:///run/user/7/tickvol/control.sock");
    assert_non_null(strstr(control(1), "ipc:///tmp/tickvol-"));
    assert_string_equal(control(2), "ipc:///run/tickvol/control.sock");
    assert_string_equal(control(3), "none");
    setenv("RUNTIME_DIRECTORY", "/run/tickvol", 1);
    assert_string_equal(control(0), "ipc:///run/tickvol/control.sock");
}

static void a_folder_too_deep_for_a_socket_is_passed_over(void **state) {
    (void)state;
    char deep[128] = "";
    memset(deep, '/', 107 - strlen("/tickvol/control.sock"));
    clearenv();
    setenv("XDG_RUNTIME_DIR", deep, 1);
    assert_int_equal(strlen(control(0)), strlen("ipc://") + 107);
    deep[strlen(deep)] = '/';
    setenv("XDG_RUNTIME_DIR", deep, 1);
    assert_non_null(strstr(control(0), "ipc:///tmp/tickvol-"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_store_follows_systemd_then_xdg),
        cmocka_unit_test(a_users_daemon_comes_before_the_systems),
        cmocka_unit_test(a_folder_too_deep_for_a_socket_is_passed_over),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
