using Triab.Tests;

namespace Triab.Analysis.Tests;

/// <summary>The cases that need C++20, and the C++ cases again with the other standard library.</summary>
public class CppDialectTests
{
    [Theory]
    [InlineData("coroutines.cpp")]
    [InlineData("spans.cpp")]
    public void FindingsMatchCommentsInCpp20(string name) =>
        CaseTests.AssertFindingsMatchComments(Path.Combine("..", "Cpp20", name), Compiled.Clangs[^1], "-std=c++20");

    [Theory]
    [InlineData("containers.cpp")]
    [InlineData("elements.cpp")]
    [InlineData("moves.cpp")]
    [InlineData("smart-pointers.cpp")]
    [InlineData("string.cpp")]
    [InlineData("vector.cpp")]
    public void FindingsMatchCommentsWithLibcxx(string name) =>
        CaseTests.AssertFindingsMatchComments(Path.Combine("cpp", name), Compiled.Clangs[^1], "-stdlib=libc++");
}
