using System.Text;
using Triab.Formats.Llvm;
using Triab.Ir;
using Triab.Tests;

namespace Triab.Formats.Tests.Llvm;

internal static class Ll
{
    public static Module Read(string text) =>
        Compiled.Verified(LlvmReader.Read(Encoding.UTF8.GetBytes(text), "t.ll"), allowUnreachable: true);

    public static string Input(string name) => Repository.PathOf($"tests/Triab.Formats.Tests/Llvm/Inputs/{name}");

    public static string Body(Function function) =>
        string.Join("; ", function.Blocks.SelectMany(block => block.Instructions.Select(instruction => Printer.Print(instruction, block))));
}
