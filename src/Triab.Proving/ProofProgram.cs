using Triab.Facts;
using Triab.Facts.Library;

namespace Triab.Proving;

/// <summary>A program, with the facts about it that the proofs of its functions share.</summary>
internal sealed class ProofProgram
{
    private readonly Lazy<IndirectCalls> _indirectCalls;

    public ProofProgram(LinkedProgram linked)
    {
        Linked = linked;
        _indirectCalls = new(() => new IndirectCalls(Linked, function => LibraryTable.Find(function)?.ManagesMemory == true));
    }

    public LinkedProgram Linked { get; }

    public IndirectCalls IndirectCalls() => _indirectCalls.Value;
}
