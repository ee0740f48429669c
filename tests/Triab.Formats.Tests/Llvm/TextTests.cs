using Triab.Ir;
using Triab.Tests;

namespace Triab.Formats.Tests.Llvm;

/// <summary>Forms that clang gives only when optimising or for other targets, and that people write by hand.</summary>
public class TextTests
{
    [Theory]
    [InlineData("", 64, 20)]
    [InlineData("e-m:e-i64:64", 64, 24)]
    [InlineData("e-m:e-p:32:32-f64:32:64", 32, 16)]
    [InlineData("e-p:16:8-i16:8-i32:8-i64:8-a:8", 16, 11)]
    public void TheDataLayoutDecidesSizes(string layout, int pointerBits, long bytes)
    {
        Module module = Ll.Read($"target datalayout = \"{layout}\"\n" + "@g = external global { i8, i64, %p }\n%p = type <{ ptr }>");
        Assert.Equal((pointerBits, bytes), (module.PointerBits, module.Globals[0].Bytes.Value));
    }

    [Fact]
    public void BigEndianInitializersPutTheHighByteFirst() =>
        Assert.Equal([0, 0, 1, 2], Ll.Read("target datalayout = \"E\"\n@g = global i32 258").Globals[0].Initializer.Bytes.ToArray());

    [Fact]
    public void AByteAfterAHugeGapCostsNoMemory() => Assert.Equal(
        "external global @g[1099511627777] = zero, +1099511627776: 7",
        Printer.Print(Ll.Read("@g = global { [1099511627776 x i8], i8 } { [1099511627776 x i8] zeroinitializer, i8 7 }").Globals[0]));

    [Theory]
    [InlineData("%r = add nuw nsw i32 %n, 4294967295", "v2: i32 = add nsw v1, -1")]
    [InlineData("%r = ptrtoint ptr %p to i32", "v2: i64 = reinterpret v0; v3: i32 = truncate v2")]
    [InlineData("%r = inttoptr i32 %n to ptr", "v2: i64 = zero_extend v1; v3: ptr = reinterpret v2")]
    [InlineData("%r = getelementptr inbounds nuw {i8, [4 x i16]}, ptr %p, i64 1, i32 1, i32 %n", "v2: ptr = offset v0 + 12 + v1 * 2")]
    [InlineData("%q = bitcast i8* %p to i32*\n%f = freeze i32 %n\nstore i32 %f, i32* %q", "store v1 to v0")]
    [InlineData("store i64 ptrtoint (ptr getelementptr ({i32, i32}, ptr null, i32 0, i32 1) to i64), ptr %p", "store 4 to v0")]
    [InlineData("store i1 icmp eq (ptr @f, ptr null), ptr %p", "v2: i1 = equal @f, null; store v2 to v0")]
    [InlineData("store <2 x i8> splat (i8 1), ptr %p", "store opaque(splat (i8 1)) to v0")]
    [InlineData("%r = icmp samesign ult i32 %n, 2, !prof !{}", "v2: i1 = unsigned_less v1, 2")]
    [InlineData("%r = va_arg ptr %p, double", "v2: f64 = unknown [va_arg] v0")]
    [InlineData("%r = tail call fastcc range(i8 0, 2) i8 %p(ptr align 8 captures(none) %p) [ \"kcfi\"(i32 1) ]", "v2: i8 = call v0(v0)")]
    public void InstructionsAreTranslated(string instructions, string expected) =>
        Assert.Equal(
            expected + "; return", Ll.Body(Ll.Read($"define void @f(ptr %p, i32 %n) {{\n{instructions}\nret void\n}}").Functions[0]));

    [Fact]
    public void PhisFollowTheOrderOfEdgesAndMayReferForward()
    {
        Function function = Ll.Read("""
            define i64 @f(i64) {
              br label %"a loop"
            "a loop":
              %i = phi i64 [ %next, %"a loop" ], [ add (i64 ptrtoint (ptr @f to i64), i64 1), %1 ]
              %next = mul i64 %i, %0
              br label %"a loop"
            }
            """).Functions[0];
        Assert.Equal("v1: i64 = add @f, 1; jump b1; v3: i64 = phi b0: v1, b1: v4; v4: i64 = multiply v3, v0; jump b1", Ll.Body(function));
    }

    [Fact]
    public void WithoutDebugInformationTheTextIsTheSource()
    {
        Function function = Ll.Read(
            "\uFEFF; comment {\r\ndefine void @\"f\\20g\"()\r\n{\r\n  %x = alloca i8\r\n  %retval = alloca i8 ret void }").Functions[0];
        Assert.Equal("f g", function.Name);
        Assert.Equal(
            [("x", 4), (null, 5)], function.Instructions().OfType<StackSlot>().Select(slot => (slot.Variable?.Name, slot.Location.Line)));
    }

    [Fact]
    public void AnAliasMayNameALaterOne()
    {
        Module module =
            Ll.Read("@p = global ptr @a\n@a = alias i8, ptr @b\n@b = alias i8, getelementptr (i8, ptr @g, i64 2)\n@g = global i32 0");
        Assert.Equal("@g + 2", Printer.Name(module.Globals[0].Initializer.Patches[0].Value));
    }

    [Fact]
    public void CyclesInMetadataEnd()
    {
        Module module = Ll.Read("""
            @g = global i32 0, !dbg !0
            define void @f() !dbg !4 {
              ret void, !dbg !3
            }
            !0 = !DIGlobalVariableExpression(var: !1)
            !1 = !DIGlobalVariable(name: "g", scope: !1, type: !2)
            !2 = !DIDerivedType(tag: DW_TAG_const_type, baseType: !2)
            !3 = !DILocation(line: 1, scope: !4, inlinedAt: !3)
            !4 = !DISubprogram(name: "f", scope: !4)
            """);
        Assert.Equal((SourceTypeKind.Other, null), (module.Globals[0].SourceType.Kind, module.Globals[0].SourceType.Spelling));
    }
}
