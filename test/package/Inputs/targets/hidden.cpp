#include "Register.h"
