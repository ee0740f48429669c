namespace Triab.Logic.Separation;

/// <summary>Writes heaps in ASCII: <c>exists A. x != y &amp;&amp; x |-> A * ls(A, null) * freed(y)</c>.</summary>
public sealed class HeapPrinter(Func<int, string> nameOf)
{
    public static HeapPrinter Default { get; } = new(variable => $"v{variable}");

    public string Print(HeapTerm term) => term switch
    {
        { IsConstant: true } => term.Offset == 0 ? "null" : $"{term.Offset}",
        { Offset: > 0 } => $"{nameOf(term.Variable)}+{term.Offset}",
        { Offset: < 0 } => $"{nameOf(term.Variable)}{term.Offset}",
        _ => nameOf(term.Variable),
    };

    public string Print(PureFact fact) => $"{Print(fact.Left)} {(fact.IsEqual ? "==" : "!=")} {Print(fact.Right)}";

    public string Print(SpatialAtom atom) => atom switch
    {
        PointsTo cell => $"{Print(cell.Address)} |->{(cell.Bytes == 8 ? "" : cell.Bytes)} {Print(cell.Value)}",
        Freed freed => $"freed({Print(freed.Address)}{(freed.Bytes == 8 ? "" : $", {freed.Bytes}")})",
        Allocation block => $"block{Print(block.Tag)}({Print(block.Address)}, {block.Bytes})",
        _ => PrintSegment((Segment)atom),
    };

    public string Print(SymbolicHeap heap)
    {
        string binder = heap.Existentials.IsEmpty ? "" : $"exists {string.Join(", ", heap.Existentials.Select(nameOf))}. ";
        string spatial = string.Join(" * ", heap.Atoms.Select(Print).Concat(heap.IsOpen ? ["true"] : []).DefaultIfEmpty("emp"));
        return binder + string.Join(" && ", heap.Facts.Select(Print).Append(spatial));
    }

    private static string Print(int tag) => tag == 0 ? "" : $"#{tag}";

    private string PrintSegment(Segment segment)
    {
        NodeShape shape = segment.Shape;
        string back = shape.IsDoublyLinked ? $", previous {shape.PreviousOffset}" : "";
        string layout = $"[{shape.BlockBytes}{Print(shape.Tag)} at {shape.LinkOffset}, next {shape.NextOffset}{back}]";
        string name = (shape.IsDoublyLinked ? "dls" : "ls") + (segment.IsNonEmpty ? "+" : "");
        return $"{name}{(shape == NodeShape.Cell ? "" : layout)}({string.Join(", ", segment.Terms.Select(Print))})";
    }
}
