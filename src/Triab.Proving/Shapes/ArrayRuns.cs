using Triab.Engine.Heaps;
using Triab.Ir;
using Triab.Logic.Pure;
using Triab.Proving.Paths;

namespace Triab.Proving.Shapes;

/// <summary>Arrays of pointers of any length. An access takes its element out of a run, and the element is then kept in cells.</summary>
internal sealed class ArrayRuns(Exploration paths)
{
    /// <summary>A declared array of no more elements is as good as a struct.</summary>
    private const int Shortest = 4;
    private const int MostKnownElements = 32;
    private const long FirstWindow = Chunk.LargestBlock + 64;
    private const long LargestElement = 1 << 12;

    private TermFactory Terms => paths.Terms;

    private Inequalities Order => paths.Inequalities;

    public static long FreeWindow(long stride, IEnumerable<Run> runs) =>
        Math.Max(FirstWindow, runs.Select(run => run.Window + stride).Append(0).Max());

    /// <summary>The offset within its element of a cell in a window. Null for any other cell.</summary>
    public static long? WithinElement(long offset, long stride) => offset < FirstWindow ? null : (offset - FirstWindow) % stride;

    /// <summary>True if some run of an array may have an element that holds a block.</summary>
    public static bool HoldBlocks(Exploration paths, State state, Term array)
    {
        Elements? elements = PathNotes.Of(state).Arrays.GetValueOrDefault(array);
        return elements is not null && elements.Runs.Index().Any(each => !each.Item.IsSingle
            && each.Item.Element.Data.Any(datum => datum is Owned { MustBeFreed: true })
            && !paths.Inequalities.IsAtMost(state, each.Item.End.Term!, StartOf(paths.Terms, elements, each.Index)));
    }

    /// <summary>Notes how an instruction moves a pointer through its block.</summary>
    public void NoteStep(State state, Offset step)
    {
        static Value SourceOf(Value value)
        {
            while (value is Copy or Cast or Offset { Bytes: 0, Strides.Count: 0, SelectsField: false })
            {
                value = ((Instruction)value).Operands[0];
            }

            return value;
        }

        Value source = SourceOf(step.Base);
        Stride stride = step.Strides.Count > 0 ? step.Strides[^1] : new Stride(step.TargetBytes, 0);
        bool moves = step.Strides.Count > 0 || (!step.SelectsField && (step.Bytes > 0 || step.Bytes == -step.TargetBytes)
            && source is not (Offset or StackSlot or SymbolAddress));
        if (!moves || stride.Bytes <= 0
            || paths.Memory.Resolve(state, paths.ValueOf(state, step.Base)) is not { Base: Variable { IsAddress: true } block } address)
        {
            return;
        }

        PathNotes notes = PathNotes.Of(state);
        bool isDeclared = address.Index is null && step.Bytes == 0 && (stride.Length > 0 || source is Offset { SelectsField: true });
        bool isIndexed = step.Strides.Count > 0 || source is Phi;
        if (isDeclared || notes.Steppings.GetValueOrDefault(block) is not { IsIndexed: true })
        {
            long start = isDeclared ? address.Offset : ((address.Offset % stride.Bytes) + stride.Bytes) % stride.Bytes;
            state.Notes = notes.With(block, new Stepping(start, stride.Bytes, isDeclared ? stride.Length : 0, isIndexed));
        }
    }

    /// <summary>The cases of a state in which the element that an access lies in is single. Null if it lies in none.</summary>
    /// <param name="isOfPointer">Only such an access makes an array into runs.</param>
    public List<State>? Focus(State state, Address address, long bytes, bool isOfPointer, Instruction at)
    {
        Elements? elements = PathNotes.Of(state).Arrays.GetValueOrDefault(address.Base!);
        if ((elements ?? (isOfPointer ? Convert(state, address, bytes) : null)) is not Elements array
            || ElementOf(state, array.Start, array.Stride, address, bytes) is not Term offset || !IsInside(state, array, offset))
        {
            return null;
        }

        if (array.Runs.Any(run => run.IsSingle && run.End.Term == Terms.Add(offset, array.Stride)))
        {
            return [state];
        }

        List<State> cases = [];
        for (int index = 0; index < array.Runs.Length; index++)
        {
            Term[] isInRun = [Order.AtMost(StartOf(Terms, array, index), offset),
                Order.AtMost(Terms.Add(offset, array.Stride), array.Runs[index].End.Term!)];
            if (Order.Case(state, at, isInRun) is State inside)
            {
                cases.Add(array.Runs[index].IsSingle ? inside : TakeOut(inside, address.Base!, array, index, offset));
            }
        }

        return cases;
    }

    /// <summary>Where the bytes of an access are kept, if that is in a single element.</summary>
    public Address? Translate(State state, Address address, long bytes)
    {
        if (address.Base is null || PathNotes.Of(state).Arrays.GetValueOrDefault(address.Base) is not Elements array
            || ElementOf(state, array.Start, array.Stride, address, bytes) is not Term offset)
        {
            return null;
        }

        Term end = Terms.Add(offset, array.Stride);
        Run? single = array.Runs.FirstOrDefault(run => run.IsSingle && run.End.Term == end)
            ?? array.Runs.FirstOrDefault(run =>
                run.IsSingle && Order.IsAtMost(state, run.End.Term!, end) && Order.IsAtMost(state, end, run.End.Term!));
        return single is null
            ? null
            : new Address(address.Base, null, single.Window + Terms.Subtract(paths.Memory.OffsetOf(address), offset).Constant);
    }

    /// <summary>Forgets the elements before a write that may be to several. False if that could lose a block.</summary>
    public bool Yield(State state, Address address, Term bytes)
    {
        if (address.Base is null || PathNotes.Of(state).Arrays.GetValueOrDefault(address.Base) is not Elements array)
        {
            return true;
        }

        Term offset = paths.Memory.OffsetOf(address);
        bool isApart = address.Index is null && bytes is Number && (address.Offset + bytes.Constant <= array.Start
            || Order.IsAtMost(state, StartOf(Terms, array, array.Runs.Length), offset));
        return isApart || Drop(state, address.Base);
    }

    /// <summary>Forgets the elements of an array. False if that could lose a block.</summary>
    public bool Drop(State state, Term array)
    {
        if (HoldBlocks(paths, state, array))
        {
            return false;
        }

        if (state.Objects.Find(array) is { Lifetime: Lifetime.Live } block)
        {
            state.Put(block with { Cells = Array.FindAll(block.Cells, cell => cell.Offset < FirstWindow) });
        }

        state.Notes = PathNotes.Of(state).With(array, elements: null);
        return true;
    }

    /// <summary>Hands an array's elements to the block that replaces it. False if they may not all fit.</summary>
    public bool Move(State state, MemoryObject old, MemoryObject larger)
    {
        PathNotes notes = PathNotes.Of(state);
        Elements array = notes.Arrays[old.Base];
        List<Run> runs = [.. array.Runs];
        while (runs is [.., { IsSingle: false } last] && !last.Element.Data.Any(datum => datum.IsPointer)
            && !Order.IsAtMost(state, last.End.Term!, larger.Size!))
        {
            runs.RemoveAt(runs.Count - 1);
        }

        Term end = StartOf(Terms, array with { Runs = [.. runs] }, runs.Count);
        if (ElementOf(state, array.Start, array.Stride, new Address(old.Base, end.Symbolic, end.Constant), array.Stride) is null
            || !Order.IsAtMost(state, end, larger.Size!))
        {
            return false;
        }

        bool isNew = Order.IsAtMost(state, old.Size!, end);
        runs.Add(new Run(Scalar.Measure(larger.Size!), Uniform(isNew ? Blank.Undefined : Blank.Anything, array.Stride), IsSingle: false));
        Cell[] cells = Array.FindAll(old.Cells, cell => cell.End <= array.Start || cell.Offset >= FirstWindow);
        state.Put(larger with { Backing = paths.AnyValue(64), Cells = cells });
        state.Notes = notes.With(old.Base, elements: null).With(larger.Base, array with { Runs = [.. runs] });
        return true;
    }

    private static Term StartOf(TermFactory terms, Elements array, int run) =>
        run == 0 ? terms.Number(array.Start) : array.Runs[run - 1].End.Term!;

    private static Body Uniform(Datum datum, long stride) => new(Scalar.AnyMeasure, [new Field(0, stride, datum)]);

    private bool IsInside(State state, Elements array, Term element) => Order.IsAtMost(state, Terms.Number(array.Start), element)
        && Order.IsAtMost(state, Terms.Add(element, array.Stride), StartOf(Terms, array, array.Runs.Length));

    /// <summary>The offset at which the element starts that holds all of an access.</summary>
    private Term? ElementOf(State state, long start, long stride, Address address, long bytes)
    {
        long inner = (((address.Offset - start) % stride) + stride) % stride;
        Term offset = Terms.Add(paths.Memory.OffsetOf(address), -inner);
        bool isAligned = address.Index is null
            || (address.Index.Step() % stride == 0 && (long.IsPow2(stride) || Order.TheoryOf(state, [offset]).IsExact(offset)));
        return isAligned && inner + bytes <= stride ? offset : null;
    }

    private State TakeOut(State state, Term start, Elements array, int index, Term offset)
    {
        Run run = array.Runs[index];
        Term end = Terms.Add(offset, array.Stride);
        var single = new Run(Scalar.Measure(end), run.Element, IsSingle: true) { Window = FreeWindow(array.Stride, array.Runs) };
        Run[] parts =
        [
            .. Order.IsAtMost(state, offset, StartOf(Terms, array, index)) ? [] : new[] { run with { End = Scalar.Measure(offset) } },
            single,
            .. Order.IsAtMost(state, run.End.Term!, end) ? [] : new[] { run },
        ];
        Cell[] cells = new Unfolding(paths).CellsOf(state, run.Element.Fields, single.Window);
        MemoryObject block = paths.Memory.ObjectAt(state, start);
        state.Put(block with { Cells = [.. block.Cells, .. cells] });
        state.Notes = PathNotes.Of(state).With(start, array with { Runs = array.Runs.RemoveAt(index).InsertRange(index, parts) });
        return state;
    }

    /// <summary>
    /// Restates the cells of a block that is being indexed as runs. Null if the access is not to an element of a long array.
    /// </summary>
    private Elements? Convert(State state, Address address, long bytes)
    {
        MemoryObject block = paths.Memory.ObjectAt(state, address.Base!);
        if (PathNotes.Of(state).Steppings.GetValueOrDefault(block.Base) is not { IsIndexed: true } stepping || block.Size is null
            || stepping.Stride < bytes || stepping.Stride > LargestElement || Contents.ConstantAt(block.Base) is not null)
        {
            return null;
        }

        (long start, long stride) = (stepping.Start, stepping.Stride);
        Term end = stepping.Length > 0 ? Terms.Number(start + (stepping.Length * stride)) : block.Size;
        var whole = new Elements(start, stride, [new Run(Scalar.Measure(end), Uniform(Blank.Anything, stride), IsSingle: false)]);
        if (stepping.Length is > 0 and <= Shortest || !Order.IsAtMost(state, end, block.Size)
            || ElementOf(state, start, stride, address, bytes) is not Term offset || !IsInside(state, whole, offset))
        {
            return null;
        }

        long limit = end is Number ? end.Constant : Chunk.LargestBlock;
        List<Cell> pieces = paths.Memory.Contents.Pieces(block, start, limit);
        long count = pieces[^1].IsSpan ? (pieces[^1].Offset - start + stride - 1) / stride : (limit - start) / stride;
        if (count > MostKnownElements || !Order.IsAtMost(state, Terms.Number(start + (count * stride)), end)
            || (!pieces[^1].IsSpan && (limit - start) % stride != 0))
        {
            return null;
        }

        List<Run> runs = [];
        List<Cell> cells =
            [.. paths.Memory.Contents.Replace(block.Cells, new Cell(start, limit - start, paths.AnyValue(64), IsSpan: true))];
        for (long from = start; from < start + (count * stride); from += stride)
        {
            long window = FreeWindow(stride, runs);
            cells.AddRange(paths.Memory.Contents.Pieces(block, from, from + stride)
                .Select(cell => cell with { Offset = cell.Offset - from + window }));
            runs.Add(new Run(Scalar.Measure(Terms.Number(from + stride)), whole.Runs[0].Element, IsSingle: true) { Window = window });
        }

        Datum rest = pieces[^1] switch
        {
            { IsSpan: true, Value: Number fill } => new Filled((byte)fill.Constant),
            { IsSpan: true, Value: Variable { Role: VariableKind.Undefined } } => Blank.Undefined,
            _ => Blank.Anything,
        };
        Elements array = whole with { Runs = [.. runs, new Run(Scalar.Measure(end), Uniform(rest, stride), IsSingle: false)] };
        state.Put(block with { Cells = [.. cells] });
        state.Notes = PathNotes.Of(state).With(block.Base, array);
        return array;
    }
}
