using Triab.Engine;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Facts;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Moves;

/// <summary>
/// Follows which of a function's variables have been moved from. Each has a flag in a block that no input reaches, so that paths join
/// it like any memory, and summaries leave it out. No path ends here.
/// </summary>
internal sealed class MovedObjects
{
    private readonly Executor _executor;
    private readonly Action<State, Fault> _report;
    private readonly Dictionary<Call, List<(int Argument, Flag Flag, MoveRole Role)>> _uses = [];

    private MovedObjects(Executor executor, Action<State, Fault> report) => (_executor, _report) = (executor, report);

    /// <summary>Null for a function that moves from none of its variables.</summary>
    public static MovedObjects? Of(Executor executor, Function function, Action<State, Fault> report)
    {
        if (function.Module.Language != SourceLanguage.Cpp || LinkedProgram.IsSystemCode(function))
        {
            return null;
        }

        List<Instruction> body = [.. function.Blocks.SelectMany(block => block.Body)];
        List<(Call Call, int Argument, Value Object)> passed = [.. body.OfType<Call>().Where(call => !MoveRoles.IsCast(call))
            .SelectMany(call => Enumerable.Range(0, call.Arguments.Length).Select(index => (call, index, HolderOf(call.Arguments[index]))))
            .Where(use => BytesOf(use.Item3) > 0)];
        var roles = new MoveRoles(executor.Program);
        bool IsWhole((Call Call, int Argument, Value Object) use) => MoveRoles.ObjectOf(use.Call.Arguments[use.Argument]) == use.Object;
        bool IsMove((Call Call, int Argument, Value Object) use) => IsWhole(use)
            && use.Call.Target?.Parameters.ElementAtOrDefault(use.Argument)?.PointeeBytes == BytesOf(use.Object)
            && roles.Of(use.Call, use.Argument) == MoveRole.Moves;

        // What is set directly, or through a copy of its address, is not followed.
        HashSet<Value> moved = [.. passed.Where(IsMove).Select(use => use.Object)];
        moved.ExceptWith(moved.Count == 0 ? [] : body.OfType<Store>().SelectMany(store => store.Operands).Select(HolderOf));
        if (moved.Count == 0)
        {
            return null;
        }

        var objects = new MovedObjects(executor, report);
        Dictionary<Value, Flag> flags = [];
        foreach (var use in passed.Where(use => moved.Contains(use.Object)))
        {
            MoveRole role = roles.Of(use.Call, use.Argument);
            role = role == MoveRole.Resets || (IsWhole(use) && (role != MoveRole.Moves || IsMove(use))) ? role : MoveRole.Inspects;
            flags.TryAdd(use.Object, flags.GetValueOrDefault(use.Object) ?? objects.NewFlag());
            objects._uses.TryAdd(use.Call, []);
            objects._uses[use.Call].Add((use.Argument, flags[use.Object], role));
        }

        return objects;
    }

    /// <summary>Notes a call of the function itself, before it is made.</summary>
    public void Note(CallSite site)
    {
        foreach ((int argument, Flag flag, MoveRole role) in _uses.GetValueOrDefault(site.Call) ?? [])
        {
            if (role == MoveRole.Inspects)
            {
                continue;
            }

            MemoryObject block = _executor.Memory.ObjectAt(site.State, flag.Place);
            Term isMoved = _executor.Memory.Contents.Read(block, 0, 1);
            if (role != MoveRole.Resets && site.State.Fork() is var faulty
                && _executor.Assume(faulty, _executor.Terms.IsNonZero(isMoved), site.Call, stated: false))
            {
                Event used = _executor.EventOf(faulty, site.UseOf(argument, role == MoveRole.Moves ? EventKind.Moved : EventKind.Read));
                Event? origin = (isMoved as Number)?.Origin as Event ?? flag.LastMove;
                _report(faulty, new Fault(Rule.UseAfterMove, used, site.Arguments[argument]) { Origin = origin });
            }

            // One report is enough for a move.
            Term next = _executor.Terms.Zero;
            if (role == MoveRole.Moves)
            {
                flag.LastMove = _executor.EventOf(site.State, site.UseOf(argument, EventKind.Moved));
                next = _executor.Terms.Number(1, flag.LastMove);
            }

            if (!next.SameAs(isMoved) || role == MoveRole.Moves)
            {
                site.State.Put(block with { Cells = [new Cell(0, 1, next, IsSpan: false)] });
            }
        }
    }

    /// <summary>The variable that an address lies in.</summary>
    private static Value HolderOf(Value address)
    {
        Value holder = MoveRoles.ObjectOf(address);
        while (holder is Offset part)
        {
            holder = MoveRoles.ObjectOf(part.Base);
        }

        return holder;
    }

    /// <summary>The size of a named object, or 0 for anything else. A class that is passed by value comes as an address.</summary>
    private static long BytesOf(Value value) => value switch
    {
        StackSlot { Variable.Type.Kind: SourceTypeKind.Struct } local => local.ElementBytes,
        Parameter { Type.Kind: TypeKind.Pointer, Variable.Type: { Kind: SourceTypeKind.Struct } type } => type.Bytes,
        Parameter { Name: not "this" } reference => reference.PointeeBytes,
        _ => 0,
    };

    private Flag NewFlag()
    {
        Variable place = _executor.Terms.Fresh(VariableKind.Unknown, _executor.Terms.Addresses);
        _executor.Memory.Declare(new MemoryObject(place, _executor.Terms.Zero));
        return new Flag(place);
    }

    private sealed record Flag(Variable Place)
    {
        /// <summary>Stands in where a join has lost which move it was.</summary>
        public Event? LastMove { get; set; }
    }
}
