#include "daemon/estimator/base/ridge.h"

#include <assert.h>
#include <math.h>

bool tv_ridge_solve(const float *products, int terms, double ridge, double *x) {
    assert(terms > 0 && terms <= TV_RIDGE_TERMS_MAX);
    double lower[TV_RIDGE_TERMS_MAX][TV_RIDGE_TERMS_MAX];
    for (int i = 0; i < terms; i++) {
        for (int j = 0; j <= i; j++) {
            double sum = *products++ + (i == j ? ridge : 0);
            for (int k = 0; k < j; k++)
                sum -= lower[i][k] * lower[j][k];
            if (i == j && !(sum > ridge / 2))
                return false;
            lower[i][j] = i == j ? 1 / sqrt(sum) : sum * lower[j][j]; /* the diagonal is inverted */
        }
        for (int k = 0; k < i; k++)
            x[i] -= lower[i][k] * x[k];
        x[i] *= lower[i][i];
    }
    for (int i = terms; i-- > 0;) {
        for (int k = i + 1; k < terms; k++)
            x[i] -= lower[k][i] * x[k];
        x[i] *= lower[i][i];
    }
    return true;
}
