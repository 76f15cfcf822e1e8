#include "Driver/Main.h"

int main(int argc, char **argv) { return reknit::runProgram(argc, argv); }
