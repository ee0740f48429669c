using Triab.Tests;

namespace Triab.Graphs.Tests;

public sealed class DocumentedExampleTests
{
    [Fact]
    public void ThePageShowsTheExampleAndWhatItPrints()
    {
        var output = new StringWriter { NewLine = "\n" };
        Example.BuildSsa(output);
        Example.NestStack(output);
        string page = File.ReadAllText(Repository.PathOf("docs/graphs.md"));
        Assert.Contains($"```csharp\n{File.ReadAllText(Repository.PathOf("tests/Triab.Graphs.Tests/DocumentedExample.cs"))}```", page);
        Assert.Contains($"```text\n{output}```", page);
    }
}
