using Triab.Checking.Ranking;
using Triab.Checking.Tracing;
using Triab.Engine.Execution;
using Triab.Engine.Heaps;
using Triab.Engine.Search;
using Triab.Ir;
using Triab.Logic.Pure;

namespace Triab.Checking.Confirming;

/// <summary>The control and memory dependences between the positions of one exact path.</summary>
internal sealed class Dependences
{
    public const int None = Itinerary.Root;

    private readonly Executor _executor;
    private readonly State _end;
    private readonly ControlFlow _flow;
    private readonly int[] _controllers;
    private readonly int[] _earlier;
    private readonly int[] _later;

    public Dependences(Executor executor, ControlFlow flow, SinglePath path)
    {
        (_executor, _end, _flow) = (executor, path.End!, flow);
        Itinerary = new Itinerary(flow, path);
        _controllers = new int[Visits.Count];
        _earlier = new int[Visits.Count];
        _later = new int[Visits.Count];
        Connect();
    }

    public Itinerary Itinerary { get; }

    public List<Visit> Visits => Itinerary.Visits;

    public ControlFlow FlowAt(int position) => _flow.Of(Visits[position].Activation.Function);

    /// <summary>The last branch in the same frame whose ways have not met again by a position.</summary>
    public int ControllerOf(int position) => _controllers[position];

    /// <summary>The block that a terminator went to.</summary>
    public Block? WayOf(int position) => _later[position] == None ? null : Visits[_later[position]].Block;

    /// <summary>The earlier positions in the same frame, the latest first.</summary>
    public IEnumerable<int> Before(int position)
    {
        for (position = _earlier[position]; position != None; position = _earlier[position])
        {
            yield return position;
        }
    }

    /// <summary>The last position within a call that was entered and has ended.</summary>
    public int LastWithin(int call) => _later[call] > call + 1 ? _later[call] - 1 : None;

    /// <summary>Where the path made an assumption.</summary>
    public int PositionOf(Decision test) => Itinerary.PositionAt(test.Time);

    /// <summary>The store, or the call that was not entered, that gave a load its value.</summary>
    public int WriterFor(int load)
    {
        Term? pointer = Visits[load].Instruction.Operands[0] is SymbolAddress global
            ? _executor.Terms.Add(_executor.Symbols.AddressOf(global.Symbol), global.Offset)
            : Visits[load].Address;
        Address address = pointer is null ? default : _executor.Memory.Resolve(_end, pointer);
        MemoryObject? later = address.Base is null ? null : Visits[load].Objects.Find(address.Base);
        for (int position = load - 1; position >= 0 && later is not null; position--)
        {
            if (Visits[position].Instruction is Store or Call)
            {
                MemoryObject? earlier = Visits[position].Objects.Find(address.Base!);
                if (!ReferenceEquals(earlier, later) && Differ(earlier, later, address))
                {
                    return position;
                }

                later = earlier;
            }
        }

        return None;
    }

    private static bool Differ(MemoryObject? earlier, MemoryObject later, Address address) => address.Index is null
        ? !ReferenceEquals(earlier is null ? later.Base : SourceAt(earlier, address.Offset), SourceAt(later, address.Offset))
        : earlier is null || earlier.Elements != later.Elements || earlier.Backing != later.Backing;

    private static Term SourceAt(MemoryObject block, long offset)
    {
        int cell = Contents.FirstAfter(block.Cells, offset);
        return cell < block.Cells.Length && block.Cells[cell].Offset <= offset ? block.Cells[cell].Value : block.Backing;
    }

    private void Connect()
    {
        Dictionary<int, (int Last, Stack<(int Branch, Block? Meeting)> Open)> frames = [];
        for (int position = 0; position < Visits.Count; position++)
        {
            Visit visit = Visits[position];
            (int last, var open) = frames.GetValueOrDefault(Itinerary.FrameOf(position), (None, null!));
            open ??= [];
            (_earlier[position], _later[position]) = (last, None);
            if (last != None)
            {
                _later[last] = position;
            }

            while (open.TryPeek(out var region) && region.Meeting == visit.Block && Visits[last].Instruction is Terminator)
            {
                open.Pop();
            }

            _controllers[position] = open.TryPeek(out var innermost) ? innermost.Branch : None;
            if (visit.Instruction is Branch or Switch)
            {
                open.Push((position, FlowAt(position).MeetingOf(visit.Block)));
            }

            frames[Itinerary.FrameOf(position)] = (position, open);
        }
    }
}
