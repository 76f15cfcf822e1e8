#include "Driver/Main.h"
#include "Server/Server.h"

int main(int argc, char **argv) { return reknit::runProgram(argc, argv, reknit::serve); }
