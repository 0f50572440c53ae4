# Makes a program of the `cpp` blocks of Markdown files. It runs them in turn.
/^```cpp$/ {
    inside = 1
    ++count
    bodies = bodies sprintf("struct Snippet%d : Context { void operator()() {\n#line %d \"%s\"\n",
                            count, FNR + 1, FILENAME)
    next
}
inside && /^```$/ { inside = 0; bodies = bodies "} };\n" }
inside && /^#include/ { print; $0 = "" }
inside { bodies = bodies $0 "\n" }

END {
    print "#include \"context.hpp\"\nnamespace jit360::snippets {\n" bodies "}\nint main() {"
    for (n = 1; n <= count; ++n) print "jit360::snippets::Snippet" n "{}();"
    print "}"
    exit count == 0
}
