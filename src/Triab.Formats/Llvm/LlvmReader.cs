using System.Runtime.InteropServices;
using Triab.Ir;

namespace Triab.Formats.Llvm;

/// <summary>Reads the textual LLVM IR of clang 14 to 22.</summary>
public static class LlvmReader
{
    /// <summary>
    /// The result keeps no reference to <paramref name="text"/>. Its functions are numbered and in SSA form, but their locals are
    /// still in memory and they may have unreachable blocks: see <see cref="Ir.Passes.Pipeline"/>.
    /// </summary>
    /// <param name="name">The path to name in errors, and the module's name.</param>
    /// <exception cref="InputException">The text is malformed.</exception>
    public static Module Read(ReadOnlyMemory<byte> text, string name)
    {
        if (text.Span is [(byte)'B', (byte)'C', 0xC0, 0xDE, ..])
        {
            throw InputException.At(name, 1, 1, "this is LLVM bitcode, not IR text. Give the file the extension .bc.");
        }

        if (text.Span is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..])
        {
            throw InputException.At(name, 1, 1, "this file is in UTF-16. Save it as UTF-8.");
        }

        var reader = new ModuleReader(MemoryMarshal.TryGetArray(text, out ArraySegment<byte> bytes) ? bytes : text.ToArray(), name);
        return AnnotationComments.Apply(text.Span, reader.Read());
    }
}
