; The bridges from runtime.3addr to the C library, and the arithmetic that takes more than one
; instruction. A blank line ends each piece, which goes by the first global name in it.

declare i8* @calloc(i64, i64)

declare void @free(i8*)

declare void @exit(i32) noreturn

declare i32 @putchar(i32)

declare i32 @getchar()

declare i32 @fflush(i8*)

declare i32 @printf(i8*, ...)

declare i32 @dprintf(i32, i8*, ...)

declare double @strtod(i8*, i8**)

define internal void @optc.leave(i64 %status) noreturn {
  %short = trunc i64 %status to i32
  call void @exit(i32 %short)
  unreachable
}

define internal void @optc.put_byte(i64 %byte) {
  %short = trunc i64 %byte to i32
  call i32 @putchar(i32 %short)
  ret void
}

define internal void @optc.put_error_byte(i64 %byte) {
  %short = trunc i64 %byte to i32
  call i32 @fflush(i8* null)
  call i32 (i32, i8*, ...) @dprintf(i32 2, i8* bitcast ([3 x i8]* @optc.byte_format to i8*), i32 %short)
  ret void
}

@optc.byte_format = private constant [3 x i8] c"%c\00"

define internal void @optc.put_digits(double %number, i1 %with_exponent) {
  %formats = select i1 %with_exponent, [6 x i8]* @optc.exponent_format, [6 x i8]* @optc.fixed_format
  %format = bitcast [6 x i8]* %formats to i8*
  call i32 (i8*, ...) @printf(i8* %format, double %number)
  ret void
}

@optc.exponent_format = private constant [6 x i8] c"%.17e\00"

@optc.fixed_format = private constant [6 x i8] c"%.17f\00"

define internal i64 @optc.get_byte() {
  %short = call i32 @getchar()
  %byte = sext i32 %short to i64
  ret i64 %byte
}

define internal i64 @optc.byte_at(i64 %address) {
  %place = inttoptr i64 %address to i8*
  %short = load i8, i8* %place
  %byte = zext i8 %short to i64
  ret i64 %byte
}

define internal i64 @optc.address_of_text(i64 %text) {
  ret i64 %text
}

define internal double @optc.parse_float(i64 %address, i64 %end) {
  %text = inttoptr i64 %address to i8*
  %place = inttoptr i64 %end to i8**
  %number = call double @strtod(i8* %text, i8** %place)
  ret double %number
}

define internal i64* @optc.new_region(i64 %cells) {
  %bytes = call i8* @calloc(i64 %cells, i64 8)
  %region = bitcast i8* %bytes to i64*
  ret i64* %region
}

define internal void @optc.free_region(i64* %region) {
  %bytes = bitcast i64* %region to i8*
  call void @free(i8* %bytes)
  ret void
}

define internal i64 @optc.zeroed(i64 %size) {
  %some = or i64 %size, 7
  %bytes = call i8* @calloc(i64 %some, i64 1)
  %address = ptrtoint i8* %bytes to i64
  ret i64 %address
}

define internal i64 @optc.high_product(i64 %a, i64 %b) {
  %x = sext i64 %a to i128
  %y = sext i64 %b to i128
  %product = mul i128 %x, %y
  %shifted = ashr i128 %product, 64
  %high = trunc i128 %shifted to i64
  ret i64 %high
}

define internal i64 @optc.divide(i64 %a, i64 %b) {
  switch i64 %b, label %usual [ i64 0, label %zero  i64 -1, label %negate ]
zero:
  call void @optc.division_by_zero()
  unreachable
negate:
  %negated = sub i64 0, %a
  ret i64 %negated
usual:
  %quotient = sdiv i64 %a, %b
  ret i64 %quotient
}

define internal i64 @optc.remainder(i64 %a, i64 %b) {
  %quotient = call i64 @optc.divide(i64 %a, i64 %b)
  %multiple = mul i64 %quotient, %b
  %rest = sub i64 %a, %multiple
  ret i64 %rest
}
