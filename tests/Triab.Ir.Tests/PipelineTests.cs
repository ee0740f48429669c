using System.Text;
using Triab.Formats.Llvm;
using Triab.Ir.Passes;
using Triab.Tests;

namespace Triab.Ir.Tests;

public class PipelineTests
{
    [Fact]
    public void AFunctionOfAHundredThousandBlocksIsReadAndPromoted()
    {
        const int Count = 100_000;
        var text = new StringBuilder("define i32 @f(i1 %c) {\n%x = alloca i32\nstore i32 5, ptr %x\nbr label %b0\n");
        for (int block = 0; block < Count; block++)
        {
            text.Append($"b{block}:\nbr i1 %c, label %b{block + 1}, label %b{Math.Min(block + 2, Count)}\n");
        }

        Function function = Prepare(text.Append($"b{Count}:\n%r = load i32, ptr %x\nret i32 %r\n}}").ToString());
        Assert.Equal(Count + 2, function.Blocks.Count);
        Assert.Equal(
            "copy 5 (x)", Printer.Print((Instruction)function.Blocks[^1].Terminator.Operands[0], function.Blocks[0]).Split(" = ")[1]);
    }

    [Fact]
    public void AFoldedBranchTakesItsPhisWithIt()
    {
        Function function = Prepare("""
            define i32 @f(i32 %n) {
              %1 = alloca i32
              store i32 2, ptr %1
              %2 = load i32, ptr %1
              switch i32 %2, label %other [ i32 1, label %end  i32 2, label %end ]
            other:
              br label %end
            end:
              %r = phi i32 [ 9, %other ], [ %n, %0 ], [ %n, %0 ]
              ret i32 %r
            }
            """);
        Assert.Equal(
            ["jump b1", "return v0"], function.Blocks.SelectMany(block => block.Instructions.Select(next => Printer.Print(next, block))));
    }

    [Theory]
    [InlineData(8, 2, "hdr.kind")]
    [InlineData(10, 2, "hdr.len")]
    [InlineData(8, 4, "hdr")]
    [InlineData(20, 4, "items[2]")]
    [InlineData(12, 16, "items")]
    [InlineData(61, 1, "tail[5]")]
    [InlineData(9, 2, null)]
    [InlineData(32, 8, null)]
    [InlineData(-4, 4, null)]
    public void FieldPathsNameExactMembersOnly(long offset, long bytes, string? expected) =>
        Assert.Equal(expected, SourceNames.FieldPath(Node.Value, offset, bytes));

    private static Lazy<SourceType> Node { get; } = new(() =>
        Compiled.AsRead(Repository.PathOf("tests/Triab.Ir.Tests/Cases/names.c"), Compiled.Clangs[^1]).Global("root").SourceType);

    private static Function Prepare(string text)
    {
        Module module = LlvmReader.Read(Encoding.UTF8.GetBytes(text), "test.ll");
        Pipeline.PrepareForAnalysis(module);
        return Compiled.Verified(module, allowUnreachable: false).Functions[0];
    }
}
