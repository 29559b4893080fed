#include <ridg/app/program.h>

int main(int argc, char **argv)
{
  return ridg::internal::run_program(argc, argv);
}
