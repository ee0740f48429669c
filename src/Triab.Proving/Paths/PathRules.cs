using Triab.Facts;
using Triab.Ir;
using Triab.Proving.Shapes;

namespace Triab.Proving.Paths;

/// <summary>What a path may take for granted about a pointer among its inputs, when it first uses it.</summary>
internal enum InputPointers : byte
{
    /// <summary>Nothing, so the path is given up.</summary>
    Refused,
    Valid,
    ValidOrNull,
    ValidNullOrFreed,
}

/// <summary>The claim that the paths are explored for.</summary>
internal sealed record PathRules(LinkedProgram Program, Function Entry, CancellationToken Cancellation)
{
    public bool AllocationsCanFail { get; init; } = true;

    /// <summary>If set, effects have probabilities, and a function without a rate never fails.</summary>
    public IReadOnlyDictionary<string, FailureRate>? Rates { get; init; }

    public InputPointers Inputs { get; init; } = InputPointers.Valid;

    /// <summary>A function with no body that gets no pointer to write through is taken to do nothing but return some value.</summary>
    public bool TrustsUnknownCalls { get; init; }

    /// <summary>States hold summaries of blocks, runs of elements, strings and linear relations, as a proof by invariants needs.</summary>
    public bool Abstracts { get; init; }

    /// <summary>Only there do the globals have their initial values.</summary>
    public bool StartsProgram => Entry.Name == "main";

    public bool IsTri => Entry.Module.Language == SourceLanguage.Tri;

    /// <summary>A static that nothing writes is no input, so no precondition may give it another value.</summary>
    public static LinkedProgram Link(IReadOnlyList<Module> modules)
    {
        foreach (Module module in modules)
        {
            StaticVariables.Mark(module);
        }

        return new LinkedProgram(modules);
    }

    /// <summary>False for a parameter of the entry that only gets a name.</summary>
    public bool Uses(Parameter parameter)
    {
        List<Instruction> instructions = [.. Entry.Blocks.SelectMany(block => block.Instructions)];
        HashSet<Value> names = [parameter, .. instructions.OfType<Copy>().Where(copy => copy.Source == parameter)];
        return instructions.Exists(user => !names.Contains(user) && user.Operands.Any(names.Contains));
    }
}
