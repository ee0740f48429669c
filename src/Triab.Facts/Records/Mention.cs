using Triab.Ir;
using Triab.Logic;

namespace Triab.Facts;

public enum MentionKind : byte
{
    Address,
    Call,

    /// <summary>A call whose result is compared with null.</summary>
    TestedCall,

    /// <summary>A call whose result is dereferenced or passed on, and never compared with null.</summary>
    TrustedCall,
}

/// <summary>An instruction names a function, or a global that may be a table of them.</summary>
/// <param name="At">The instruction's id.</param>
public readonly record struct Mention(Symbol Symbol, int At, MentionKind Kind)
{
    public Function? Callee => Kind == MentionKind.Address ? null : Symbol as Function;

    /// <summary>In the order of the instructions.</summary>
    internal static Mention[] In(Function function)
    {
        (HashSet<Value> tested, HashSet<Value> dereferenced) = UsesOfResults(function);
        List<Mention> mentions = [];
        foreach (Instruction instruction in function.Blocks.SelectMany(block => block.Instructions))
        {
            for (int index = 0; index < instruction.Operands.Length; index++)
            {
                if (instruction.Operands[index] is SymbolAddress { Symbol: var symbol }
                    && symbol is not Global { Linkage: Linkage.Internal, Initializer.Patches.Count: 0 })
                {
                    MentionKind kind = index > 0 || instruction is not Call { Target: not null } ? MentionKind.Address
                        : tested.Contains(instruction) ? MentionKind.TestedCall
                        : dereferenced.Contains(instruction) ? MentionKind.TrustedCall
                        : MentionKind.Call;
                    mentions.Add(new Mention(symbol, instruction.Id, kind));
                }
            }
        }

        return [.. mentions];
    }

    internal static Mention Read(FactReader input) => new(input.ReadSymbol<Symbol>(), input.ReadInt(), (MentionKind)input.ReadByte());

    internal void Write(FactWriter output)
    {
        output.WriteSymbol(Symbol);
        output.WriteNumber(At);
        output.Write((byte)Kind);
    }

    private static (HashSet<Value> Tested, HashSet<Value> Dereferenced) UsesOfResults(Function function)
    {
        List<Value> tested = [];
        List<Value> dereferenced = [];
        foreach (Instruction instruction in function.Blocks.SelectMany(block => block.Body))
        {
            switch (instruction)
            {
                case Call { Target: Function target } call when target != function:
                    dereferenced.AddRange(call.Operands.Skip(1).Where(argument => argument is Copy or Cast or Phi or Call));
                    break;
                case Compare { Left.Type.Kind: TypeKind.Pointer, Right: Constant { Value: 0 } } test:
                    tested.Add(test.Left);
                    break;
                case Offset or Load or Store when instruction.Operands[0] is Copy or Cast or Phi or Call:
                    dereferenced.Add(instruction.Operands[0]);
                    break;
            }
        }

        return ([.. PointerFates.SourcesOf(tested)], [.. PointerFates.SourcesOf(dereferenced)]);
    }
}
