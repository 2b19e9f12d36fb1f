"""A plan and its judge: routes, the checker, and their files. None of it needs the compiler."""
