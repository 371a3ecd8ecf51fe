// The program of rbgarch_seasonal, whose regressors then include the weather.
#include rbgarch_seasonal.stan
