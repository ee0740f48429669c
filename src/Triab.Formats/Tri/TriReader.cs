using Triab.Ir;

namespace Triab.Formats.Tri;

/// <summary>Reads the logic's own language. Every mistake in a program is an <see cref="InputException"/> with its position.</summary>
public static class TriReader
{
    /// <summary>How deep statements and expressions may nest, together.</summary>
    public const int NestingLimit = 200;

    public static Module Read(string text, string path) => Lower(Parse(text, path), path);

    public static TriProgram Parse(string text, string path) => new TriParser(text, path).ParseProgram();

    /// <summary>
    /// Gives IR in the shape that clang gives C: a stack slot per variable, one <see cref="Return"/> per function, and each
    /// instruction located at its statement.
    /// </summary>
    public static Module Lower(TriProgram program, string path) => new TriModuleBuilder(path).Build(program);
}
